import type { EntityManager } from 'typeorm';
import { columnFields } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { ALWAYS, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { rethrowNamingField } from '../../../db/byte-budget.js';
import type { SourceSession } from '../../../db/source.js';
import { unsupportedCharacter } from '../../../db/stored-bytes.js';
import { Problem, quote } from '../../../query/problem.js';
import { AS_LOGGED, findRows } from '../../../stores/postgres/write/find-rows.js';
import type { Visit } from '../access/gate.js';
import { requireRight, type Right } from '../access/rights.js';
import type { Uploads } from '../documents/uploads.js';
import { keyParts, recordNotFound } from '../reader/planning/record-keys.js';
import { RowSkipped, RowsRejected } from './bisect.js';
import type { Journal } from './journal.js';
import type { Lookups } from './lookups.js';
import { explainRefusal } from './refusals.js';
import { requireChangeable } from './values/editable.js';
import { type Fault, faultOf } from './values/fault.js';
import { rowsInScope } from './values/write-scope.js';

/** One open transaction. With an application's data source, `manager` works in it too. */
export interface Connection {
  readonly session: SourceSession;
  readonly manager?: EntityManager;
}

/** What the steps of a write share. Features see only the `WriteTransaction` around it. */
export interface WriteContext extends Connection {
  readonly visit: Visit;
  /**
   * The context for looking up names and rows. Error messages use `visit.context` instead, so that they name only what
   * the caller may see.
   */
  readonly context: ResolveContext;
  /**
   * Set for an action's own code. It needs no right to edit and sees every field, and deferred constraints wait for
   * its last write.
   */
  readonly trusted: boolean;
  readonly journal: Journal;
  /** For any rows that may be in another source, and any condition that may lead to one. */
  readonly lookups: Lookups;
  readonly uploads: Uploads;
  /** How many more rows the database may refuse before `writeBisecting` stops looking for the bad ones. */
  readonly search: { left: number };
}

/**
 * The condition for the resource's base scope alone, whoever the caller is. It excludes soft-deleted rows, for example.
 */
export function existingRows({ visit, context }: WriteContext, resource: Resource): Promise<Predicate> {
  return rowsInScope({ visit, context: { ...context, policy: UNRESTRICTED } }, resource);
}

/** `holder` is a resource in the source that is written, if that may not be the one of `resource`. */
export function requireChange(
  { visit, trusted, lookups }: WriteContext,
  resource: Resource,
  right: Right,
  holder = resource,
): void {
  requireChangeable(resource);
  if (!trusted) requireRight(visit, resource, right);
  if (lookups.reaches(holder)) return;
  throw new Problem(422, 'other_source', 'One change cannot write to two sources, since they cannot commit together.', {
    hint: 'Make a change of its own in each source.',
  });
}

export const OUT_OF_SCOPE: Fault = {
  status: 403,
  code: 'out_of_scope',
  detail: 'With these values, the record would be outside what you may see.',
};

export function isFault(found: RowImage | Fault): found is Fault {
  return 'code' in found;
}

/** Locks the records that the caller can see, and gives each one's image or the reason why there is none. */
export async function lockRecords(
  write: WriteContext,
  resource: Resource,
  keys: readonly string[],
  fields: readonly Field[] = columnFields(resource),
): Promise<(RowImage | Fault)[]> {
  const tuples = keys.map((key) => keyParts(resource, key) ?? []);
  const lookup = { resource, where: await rowsInScope(write, resource), tuples, ...AS_LOGGED };
  const { policy } = write.visit.context;
  const names = fields.map(({ name }) => (policy.visibility(resource, name) === 'hidden' ? undefined : name));
  const found = await write.lookups.lock(lookup, fields).catch(rethrowNamingField(names));
  const seen = new Set<string>();
  return keys.map((key, index) => {
    const [image, second] = found[index] ?? [];
    if (!image) return faultOf(recordNotFound(resource, key));
    if (second) return { status: 409, code: 'ambiguous_key', detail: `Several rows have the key ${quote(key)}.` };
    const id = image.key.join('\0');
    if (seen.has(id)) return { status: 400, code: 'repeated_key', detail: `The record ${quote(key)} is named twice.` };
    seen.add(id);
    return image;
  });
}

/** Reads rows back after a write, and rejects those that it left outside the caller's scope. */
export async function readBack(
  write: WriteContext,
  resource: Resource,
  rows: readonly unknown[],
  tuples: readonly (readonly string[])[],
  fields: readonly Field[] = columnFields(resource),
): Promise<RowImage[]> {
  const lookup = { resource, where: await rowsInScope(write, resource), tuples, ...AS_LOGGED };
  const found = await write.lookups.find(lookup, fields);
  const lost = tuples.filter((_, index) => !found[index]?.length);
  if (lost.length === 0) return found.map(([image]) => image as RowImage);
  const anywhere = await findRows(write.session, { resource, where: ALWAYS, tuples: lost });
  if (anywhere.some((images) => images.length === 0)) throw new RowSkipped();
  throw new RowsRejected(
    rows.filter((_, index) => !found[index]?.length),
    OUT_OF_SCOPE,
  );
}

/**
 * Explains a refusal for an operation that has a key but no values. A key that does not parse as its column's type is
 * reported as an unknown record.
 */
export async function explainByKey(
  write: WriteContext,
  resource: Resource,
  key: string,
  error: unknown,
): Promise<Fault[]> {
  const faults = await explainRefusal(write, resource, error);
  // A character that the encoding lacks may be in the reason instead.
  const isKey = faults[0]?.code === 'invalid_value' && !unsupportedCharacter(error);
  return isKey ? [faultOf(recordNotFound(resource, key))] : faults;
}
