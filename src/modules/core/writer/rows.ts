import type { Field, Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import { noteRows } from '../../../changes/triggers/own-writes.js';
import { quote } from '../../../query/problem.js';
import { findRows, lockRows, type RowImage } from '../../../stores/postgres/write/find-rows.js';
import { recordNotFound } from '../reader/reader.js';
import { type Fault, faultOf } from './fault.js';
import { Ignored, Rejection } from './isolate.js';
import { keyParts } from './record-keys.js';
import { explainRefusal } from './refusals.js';
import { columnFields, rowsInScope, type WriteContext } from './write-context.js';

const OUT_OF_SCOPE: Fault = {
  status: 403,
  code: 'out_of_scope',
  detail: 'With these values, the record would be outside what you may see.',
};

export function isFault(found: RowImage | Fault): found is Fault {
  return 'code' in found;
}

/** Locks the records that the caller can see, and gives each one's image or the reason why there is none. */
export async function lockRecords(
  space: WriteContext,
  resource: Resource,
  keys: readonly string[],
  fields: readonly Field[] = columnFields(resource),
): Promise<(RowImage | Fault)[]> {
  const tuples = keys.map((key) => keyParts(resource, key) ?? []);
  const found = await lockRows(space.session, { resource, where: await rowsInScope(space, resource), tuples }, fields);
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
  space: WriteContext,
  resource: Resource,
  rows: readonly unknown[],
  tuples: readonly (readonly string[])[],
): Promise<RowImage[]> {
  const lookup = { resource, where: await rowsInScope(space, resource), tuples };
  const found = await findRows(space.session, lookup, columnFields(resource));
  const lost = tuples.filter((_, index) => !found[index]?.length);
  if (lost.length === 0) return found.map(([image]) => image as RowImage);
  const anywhere = await findRows(space.session, { resource, where: ALWAYS, tuples: lost });
  if (anywhere.some((images) => images.length === 0)) throw new Ignored();
  throw new Rejection(
    rows.filter((_, index) => !found[index]?.length),
    OUT_OF_SCOPE,
  );
}

export async function tellSegments(
  { session, visit }: WriteContext,
  resource: Resource,
  rows: readonly Pick<RowImage, 'key'>[],
): Promise<void> {
  if (rows.length === 0) return;
  await noteRows(
    session,
    visit.segments.directory,
    resource,
    rows.map(({ key }) => key),
  );
}

/** Words a refusal where no values are to blame. A key that its column's type cannot read names no record. */
export async function explainByKey(
  space: WriteContext,
  resource: Resource,
  key: string,
  error: unknown,
): Promise<Fault[]> {
  const faults = await explainRefusal(space, resource, error);
  return faults[0]?.code === 'invalid_value' ? [faultOf(recordNotFound(resource, key))] : faults;
}
