import type { Field, Resource } from '../../../catalog/model.js';
import { stringifyExactJson, type Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import type { RowImage } from '../../../stores/postgres/write/find-rows.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { shownValue } from './to-cell.js';

export function valuesOf({ values }: RowImage, fields: Iterable<Field> = values.keys()): Record<string, Value> {
  return Object.fromEntries(Array.from(fields, (field) => [field.name, shownValue(field, values.get(field))]));
}

function differs(a: Value | undefined, b: Value | undefined): boolean {
  return a !== b && (typeof a !== 'object' || stringifyExactJson(a) !== stringifyExactJson(b ?? null));
}

/** The event for a row that came, went or changed, as the database has it: what triggers did is in it too. */
export function changeEvent(
  { name }: Resource,
  before: RowImage | undefined,
  after: RowImage | undefined,
): AuditEvent[] {
  const about = { resource: name, keys: [encodeKey((before ?? after)?.key ?? [])] };
  if (!before) return after ? [{ ...about, action: 'record.create', after: valuesOf(after) }] : [];
  if (!after) return [{ ...about, action: 'record.delete', before: valuesOf(before) }];
  const changed = [...after.values]
    .filter(([field, value]) => differs(before.values.get(field), value))
    .map(([field]) => field);
  if (changed.length === 0) return [];
  return [{ ...about, action: 'record.update', before: valuesOf(before, changed), after: valuesOf(after, changed) }];
}
