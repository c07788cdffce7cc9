import type { Field, Resource } from '../../../catalog/model.js';
import { findProperty, type Member, operatorsOf } from '../../../catalog/resolve/properties.js';
import { invalidValue } from '../../../catalog/resolve/values.js';
import type { Value } from '../../../query/exact-json.js';
import { quote } from '../../../query/problem.js';
import type { RowImage } from '../../../stores/postgres/write/find-rows.js';
import { maskField } from '../reader/present.js';
import { isSame } from './compare.js';
import { isStub, referenceOf, relatedKey, type Values } from './draft.js';
import type { Reference } from './editable.js';
import { collect, type Fault } from './fault.js';
import { referredCells } from './references.js';
import { cellOf, shownValue } from './to-cell.js';
import type { WriteContext } from './write-context.js';

function conflict(field: string, current: unknown): Fault {
  const detail = `${quote(field)} has changed since you read it.`;
  return { status: 409, code: 'conflict', detail, field, part: 'previous', current };
}

function fieldConflict(member: Member, name: string, expected: Value, before: RowImage): Fault[] {
  if (member.kind !== 'subject' || !before.values.has(member.subject.field)) {
    throw invalidValue(`${quote(name)} is not stored in the record, so it has no previous value.`, undefined);
  }
  const { field } = member.subject;
  const held = shownValue(field, before.values.get(field));
  const seen = member.masked ? maskField(field, held) : held;
  // A masked value is compared whole only where a filter could do the same.
  const isComparable = !member.masked || (operatorsOf(member).includes('eq') && !isStub(expected));
  return (isComparable ? isSame(field, held, expected) : seen === expected) ? [] : [conflict(name, seen)];
}

async function referenceConflict(
  space: WriteContext,
  reference: Reference,
  key: string | null,
  before: RowImage,
): Promise<Fault[]> {
  const { from, relation } = reference;
  const held = from.map((field) => cellOf(before, field));
  const expected = key === null ? undefined : (await referredCells(space, reference, [key])).get(key);
  const matches = (field: Field, index: number): boolean =>
    isSame(field, held[index] ?? null, expected?.[index] ?? null);
  if (key === null ? held.includes(null) : expected && from.every(matches)) return [];
  return [conflict(relation.name, held.length === 1 ? held[0] : held)];
}

/** The fields that no longer hold what the caller last saw, with what they hold now. */
export async function conflictsOf(
  space: WriteContext,
  resource: Resource,
  references: readonly Reference[],
  previous: Values,
  before: RowImage,
): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const [name, expected] of Object.entries(previous)) {
    const related = collect(faults, name, 'previous', () => {
      const member = findProperty(resource, [name], space.context);
      const reference = referenceOf(member, references);
      if (reference) return { reference, key: relatedKey(name, expected) };
      faults.push(...fieldConflict(member, name, expected, before));
      return undefined;
    });
    if (related) faults.push(...(await referenceConflict(space, related.reference, related.key, before)));
  }
  return faults;
}
