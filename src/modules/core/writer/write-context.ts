import type { Field, Resource } from '../../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import type { Predicate } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { Problem, quote } from '../../../query/problem.js';
import { ruleOf } from '../../../segments/definitions/directory.js';
import type { Visit } from '../access/gate.js';
import { requireRight, type Right } from '../access/rights.js';
import type { AuditEvent } from '../audit/audit-event.js';
import type { Connection } from './connection.js';

/** What the steps of a write share. */
export interface WriteContext extends Connection {
  readonly visit: Visit;
  /** Names and rows are looked up through it. Faults are worded for the visit's own caller. */
  readonly context: ResolveContext;
  /**
   * Set for an action's own code. It needs no right to edit and sees every field, and deferred constraints wait for
   * its last write.
   */
  readonly trusted: boolean;
  readonly audit: (events: readonly AuditEvent[]) => Promise<void>;
  /** How many more rows the database may refuse before the search for faults stops. */
  readonly search: { left: number };
}

/** A context that judges a segment by its rule, since its stored members know nothing of an open transaction. */
export function writingContext({ context, segments: { directory } }: Visit): ResolveContext {
  const segment: ResolveContext['segment'] = (name, resource, inner, pointer) => {
    const found = directory.segment(directory.rowFor(name, resource, pointer));
    if (found.source.kind === 'keys') return context.segment(name, resource, inner, pointer);
    return ruleOf(found, { ...inner, policy: UNRESTRICTED });
  };
  return { ...context, segment };
}

/** The rows that exist for the caller, ready to be compiled. */
export async function rowsInScope(
  { visit, context }: Pick<WriteContext, 'visit' | 'context'>,
  resource: Resource,
): Promise<Predicate> {
  const scope = scopeOf(resource, context);
  await visit.segments.settle();
  return scope;
}

/** The rows that exist for anyone: a soft-deleted one does not. */
export function existingRows({ visit, context }: WriteContext, resource: Resource): Promise<Predicate> {
  return rowsInScope({ visit, context: { ...context, policy: UNRESTRICTED } }, resource);
}

export function columnFields({ fields }: Resource): Field[] {
  return [...fields.values()].filter(({ source }) => source.kind === 'column');
}

export function requireChangeable({ name, readOnly }: Resource): void {
  if (readOnly) throw new Problem(403, 'read_only', `${quote(name)} cannot be changed.`);
}

export function requireChange({ visit, trusted }: WriteContext, resource: Resource, right: Right): void {
  requireChangeable(resource);
  if (!trusted) requireRight(visit, resource, right);
}
