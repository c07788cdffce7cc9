import type { Field, Resource } from '../../../catalog/model.js';
import { allOf } from '../../../catalog/resolve/predicate.js';
import { targetRows } from '../../../catalog/resolve/rules.js';
import { quote } from '../../../query/problem.js';
import type { Cell } from '../../../stores/postgres/write/cells.js';
import { keyParts } from '../reader/planning/record-keys.js';
import { shownValue } from '../reader/presenting/present.js';
import { keepLocked, readOnlyField, type RowDraft } from './draft.js';
import { isSame } from './values/compare.js';
import { clearable, type Reference, typeFor, whyReadOnly } from './values/editable.js';
import { collect, type Fault, unknownRelated } from './values/fault.js';
import { cellOf, required } from './values/to-cell.js';
import { rowsInScope } from './values/write-scope.js';
import type { WriteContext } from './write-context.js';

/**
 * For each related record's key, the values that the foreign key columns would hold. Records that the caller cannot see
 * are left out.
 */
export async function referredCells(
  write: WriteContext,
  { relation, target, to }: Reference,
  keys: readonly string[],
): Promise<Map<string, Cell[]>> {
  const wanted = [...new Set(keys)].flatMap((key) => {
    const parts = keyParts(target, key);
    return parts ? [{ key, parts }] : [];
  });
  if (wanted.length === 0) return new Map();
  const lookup = {
    resource: target,
    where: allOf([targetRows(relation, target, write.context), await rowsInScope(write, target)]),
    tuples: wanted.map(({ parts }) => parts),
  };
  const found = await write.lookups.find(lookup, to);
  return new Map(
    wanted.flatMap(({ key }, index) => {
      const cells = to.map((field) => cellOf(found[index]?.[0], field));
      return cells.includes(null) ? [] : [[key, cells] as const];
    }),
  );
}

function assign(
  { context }: WriteContext,
  resource: Resource,
  draft: RowDraft,
  name: string,
  field: Field,
  cell: Cell,
): void {
  const { before, cells, setBy } = draft;
  if (cells.has(field) && !isSame(field, cells.get(field) ?? null, cell)) {
    throw readOnlyField(name, `${quote(setBy.get(field) ?? field.name)} gives it another value`);
  }
  if (before && isSame(field, cellOf(before, field), cell)) return;
  if (context.policy.isLocked?.(resource, field.name)) {
    keepLocked(draft, name, field, shownValue(field, cell));
    return;
  }
  if (cell === null && !field.nullable) throw required(name);
  const why = whyReadOnly(resource, field, before ? 'update' : 'create');
  if (why) throw readOnlyField(name, why);
  cells.set(field, cell);
  setBy.set(field, name);
}

/** Whether the row's type, once it is written, is the one that a polymorphic reference follows. */
function isOfType(draft: RowDraft, { relation: { polymorphic } }: Reference): boolean {
  return !polymorphic || polymorphic.types.includes(tupleOf(draft, [polymorphic.field])[0] ?? '');
}

/** The first relation of a polymorphic reference's pair that is being given a record. */
function chosenOf({ related }: RowDraft, { relation: { polymorphic } }: Reference): Reference | undefined {
  const field = polymorphic?.field;
  return (
    field && [...related].find(([{ relation }, key]) => key !== null && relation.polymorphic?.field === field)?.[0]
  );
}

function secondChoice(name: string, { relation }: Reference): Fault {
  const detail = `${quote(name)} and ${quote(relation.name)} are stored in the same columns, so only one can be given a record.`;
  return { status: 400, code: 'invalid_value', detail, field: name };
}

async function setByKeys(
  write: WriteContext,
  resource: Resource,
  reference: Reference,
  drafts: readonly RowDraft[],
): Promise<void> {
  const { name, polymorphic } = reference.relation;
  const keys = drafts.flatMap(({ related }) => related.get(reference) ?? []);
  const referred = await referredCells(write, reference, keys);
  for (const draft of drafts) {
    const key = draft.related.get(reference);
    const chosen = chosenOf(draft, reference);
    // Clearing one relation of a pair leaves a record of another type be.
    if (key === undefined || (key === null && (chosen || !isOfType(draft, reference)))) continue;
    if (chosen && chosen !== reference) {
      draft.faults.push(secondChoice(name, chosen));
      continue;
    }
    const cells = key === null ? [] : referred.get(key);
    if (!cells) draft.faults.push(unknownRelated(name));
    const fields = !cells ? [] : key === null ? clearable(reference.from) : reference.from;
    collect(draft.faults, name, 'values', () => {
      fields.forEach((field, index) => assign(write, resource, draft, name, field, cells?.[index] ?? null));
      if (polymorphic && cells) {
        const type = typeFor(polymorphic, tupleOf(draft, [polymorphic.field])[0] ?? null, key !== null);
        assign(write, resource, draft, name, polymorphic.field, type);
      }
    });
  }
}

function tupleOf({ cells, before }: RowDraft, fields: readonly Field[]): Cell[] {
  return fields.map((field) => (cells.has(field) ? (cells.get(field) ?? null) : cellOf(before, field)));
}

async function checkVisible(
  write: WriteContext,
  resource: Resource,
  reference: Reference,
  drafts: readonly RowDraft[],
): Promise<void> {
  const { target, from, to, relation } = reference;
  const setting = relation.polymorphic ? [relation.polymorphic.field, ...from] : from;
  // A new row may refer to another that is created with it.
  const sound = target === resource ? drafts.filter(({ faults }) => faults.length === 0) : [];
  const siblings = new Set(sound.map((draft) => JSON.stringify(tupleOf(draft, to))));
  const checks = drafts.flatMap((draft) => {
    const field = isOfType(draft, reference) ? setting.findLast((part) => draft.cells.has(part)) : undefined;
    const tuple = field && !draft.related.has(reference) ? tupleOf(draft, from) : [null];
    const id = JSON.stringify(tuple);
    return field && !tuple.includes(null) && !siblings.has(id) ? [{ draft, field, tuple, id }] : [];
  });
  if (checks.length === 0) return;
  const tuples = new Map(checks.map(({ id, tuple }) => [id, tuple]));
  const found = write.context.policy.canRead(target)
    ? await write.lookups.find({
        resource: target,
        where: await rowsInScope(write, target),
        by: to,
        tuples: [...tuples.values()],
      })
    : [];
  const visible = new Set([...tuples.keys()].filter((_, index) => found[index]?.length));
  for (const { draft, field, id } of checks) {
    const name = draft.setBy.get(field) ?? field.name;
    if (!visible.has(id) && !draft.faults.some((fault) => fault.field === name))
      draft.faults.push(unknownRelated(name));
  }
}

/** Turns related keys into cells, and refuses every new reference to a record that the caller cannot see. */
export async function resolveReferences(
  write: WriteContext,
  resource: Resource,
  references: readonly Reference[],
  drafts: readonly RowDraft[],
): Promise<void> {
  for (const reference of references) await setByKeys(write, resource, reference, drafts);
  const faulty = (): number => drafts.filter(({ faults }) => faults.length > 0).length;
  let [pending, known] = [references, faulty()];
  while (pending.length > 0) {
    for (const reference of pending) await checkVisible(write, resource, reference, drafts);
    // If more rows were just refused, check self-references again: another row may refer to one of them.
    pending = faulty() > known ? references.filter(({ target }) => target === resource) : [];
    known = faulty();
  }
}
