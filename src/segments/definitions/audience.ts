import { type Policy, type ResolveContext, UNRESTRICTED } from '../../catalog/resolve/context.js';
import type { Predicate } from '../../catalog/resolve/predicate.js';
import { conditionSignature } from '../../catalog/resolve/signature.js';
import { SCHEMA } from '../../db/home.js';
import { attempt, Problem } from '../../query/problem.js';
import { type Directory, ruleOf } from './directory.js';
import type { SegmentRow } from './segment-row.js';

/**
 * Which version of a segment a caller gets. Knowing the members reveals something about the data that the rule reads,
 * so the answer depends on how much of that data the caller may see:
 *
 * - `none`, no segment at all, if the rule reads something hidden from the caller, or the segment is for other roles;
 * - `own` if the rule reads related rows outside the caller's scope. It is then evaluated on the rows that they do see;
 * - `whole`, the same members as everyone, otherwise. Naming the role in `shared_with` turns `own` into `whole`.
 *
 * The caller's scope on the segment's own resource applies on top in every case.
 */
export type Audience = 'none' | 'own' | 'whole';

/**
 * The rule in a form that is only compared, never run. A segment that it mentions is inlined if the caller gets their
 * `own` version of it, and otherwise stands in by name.
 */
function writtenOut(directory: Directory, row: SegmentRow, context: ResolveContext): Predicate {
  return ruleOf(directory.segment(row), {
    ...context,
    segment: (name, resource, inner) => {
      const mentioned = directory.rowFor(
        name,
        resource,
        undefined,
        (other) => other.name === name && audienceOf(directory, other, inner) !== 'none',
      );
      if (audienceOf(directory, mentioned, inner) === 'own') return writtenOut(directory, mentioned, inner);
      return { kind: 'member', set: { table: { schema: SCHEMA, name }, carries: [], segment: name } };
    },
  });
}

function unscoped(policy: Policy): Policy {
  return {
    canRead: (resource) => policy.canRead(resource),
    visibility: (resource, property) => policy.visibility(resource, property),
    scope: () => undefined,
  };
}

function faultIn(resolve: () => unknown): string | undefined {
  try {
    resolve();
    return undefined;
  } catch (error) {
    if (error instanceof Problem) return error.message;
    throw error;
  }
}

export function isOffered(row: SegmentRow, { policy, caller, catalog }: ResolveContext): boolean {
  const resource = catalog.resources.get(row.resource);
  const shared = row.shared_with === null || (caller !== undefined && row.shared_with.includes(caller.role));
  return resource !== undefined && policy.canRead(resource) && shared;
}

/**
 * Whether the rule fails for this caller just as it does for everyone, and not on something hidden from them. They may
 * then be told that the segment is broken, though its definition, which cannot be checked, stays out of their sight.
 */
export function isBrokenFor(directory: Directory, row: SegmentRow, context: ResolveContext): boolean {
  if (!isOffered(row, context)) return false;
  const segment: ResolveContext['segment'] = (name, resource, inner) => {
    const mentioned = directory.rowFor(
      name,
      resource,
      undefined,
      (other) => inner.policy === UNRESTRICTED || isOffered(other, inner),
    );
    return ruleOf(directory.segment(mentioned), inner);
  };
  const faultFor = (policy: Policy): string | undefined =>
    faultIn(() => ruleOf(directory.segment(row), { ...context, policy, segment }));
  const fault = faultFor(UNRESTRICTED);
  return fault !== undefined && fault === faultFor(unscoped(context.policy));
}

export function audienceOf(directory: Directory, row: SegmentRow, context: ResolveContext): Audience {
  const { policy } = context;
  if (policy === UNRESTRICTED) return 'whole';
  if (!isOffered(row, context)) return 'none';
  const named = row.shared_with !== null;
  // If `shared_with` names the caller's role, the rule may read rows outside that role's scopes. It still may not read
  // fields that the role cannot see.
  const own = attempt(() => writtenOut(directory, row, named ? { ...context, policy: unscoped(policy) } : context));
  const whole = attempt(() => writtenOut(directory, row, { ...context, policy: UNRESTRICTED }));
  if (!own || !whole) return 'none';
  return conditionSignature(own) === conditionSignature(whole) ? 'whole' : 'own';
}
