import type { Field, Resource } from '../../../catalog/model.js';
import { findProperty, type Member, operatorsOf } from '../../../catalog/resolve/properties.js';
import { invalidValue } from '../../../catalog/resolve/values.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { Value } from '../../../query/exact-json.js';
import { quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { byFields, columnOf } from '../../../stores/postgres/write/cells.js';
import { maskField, shownValue } from '../reader/presenting/present.js';
import { type Outcome, refused, writeBisecting } from './bisect.js';
import { stepsAfter } from './cascade-steps.js';
import { type CompleteEvent, withCascade } from './cascades.js';
import { draftOf, referenceOf, type RowDraft } from './draft.js';
import { ignoreSkipped, writeIntercepted } from './intercepted.js';
import { changeEvent } from './journal.js';
import { withStoredNumbers } from './json-numbers.js';
import { referredCells, resolveReferences } from './references.js';
import { explainRefusal } from './refusals.js';
import { type EditedRow, tableWriterFor } from './table-writer.js';
import { UnreadFields } from './unread-fields.js';
import { isSame } from './values/compare.js';
import { type Reference, referencesOf } from './values/editable.js';
import { collect, type Fault } from './values/fault.js';
import { isMaskedValue, relatedKey, type Values } from './values/given-values.js';
import { cellOf } from './values/to-cell.js';
import { explainByKey, isFault, lockRecords, readBack, requireChange, type WriteContext } from './write-context.js';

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
  // A masked field is compared with its real value only if the caller could do the same with an `eq` filter. Otherwise
  // the masked forms are compared.
  const isComparable = !member.masked || (operatorsOf(member).includes('eq') && !isMaskedValue(expected));
  return (isComparable ? isSame(field, held, expected) : seen === expected) ? [] : [conflict(name, seen)];
}

async function referenceConflict(
  write: WriteContext,
  reference: Reference,
  key: string | null,
  before: RowImage,
): Promise<Fault[]> {
  const { from, relation } = reference;
  const type = cellOf(before, relation.polymorphic?.field) ?? '';
  const held = from.map((field) =>
    relation.polymorphic?.types.includes(type) === false ? null : cellOf(before, field),
  );
  const expected = key === null ? undefined : (await referredCells(write, reference, [key])).get(key);
  const matches = (field: Field, index: number): boolean =>
    isSame(field, held[index] ?? null, expected?.[index] ?? null);
  if (key === null ? held.includes(null) : expected && from.every(matches)) return [];
  return [conflict(relation.name, held.length === 1 ? held[0] : held)];
}

/** The fields that no longer hold what the caller last saw, with what they hold now. */
async function conflictsOf(
  write: WriteContext,
  resource: Resource,
  references: readonly Reference[],
  previous: Values,
  before: RowImage,
): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const [name, expected] of Object.entries(previous)) {
    const related = collect(faults, name, 'previous', () => {
      const member = findProperty(resource, [name], write.context);
      const reference = referenceOf(member, references);
      if (reference) return { reference, key: relatedKey(name, expected) };
      faults.push(...fieldConflict(member, name, expected, before));
      return undefined;
    });
    if (related) faults.push(...(await referenceConflict(write, related.reference, related.key, before)));
  }
  return faults;
}

export interface Update {
  readonly key: string;
  readonly values: Values;
  /** What fields must still hold for the update to go ahead. */
  readonly previous?: Values;
}

interface Edit extends Update {
  draft?: RowDraft;
  unread?: UnreadFields;
}

/** Updates the rows. Where a foreign key refers to a column that changes, rows that set the same fields go together. */
async function store(
  write: WriteContext,
  resource: Resource,
  rows: readonly (EditedRow & { readonly row: Edit })[],
  onFailure?: (error: unknown) => void,
): Promise<CompleteEvent> {
  const writer = tableWriterFor(write, resource);
  const groups = byFields(rows).map(({ fields, rows: origins }) => ({
    origins,
    columns: fields.map((field) => columnOf(field).column),
  }));
  const cascades = groups.some(
    ({ columns }) => stepsAfter(write, { table: resource.table, columns }, resource).length > 0,
  );
  const completers = new Map<unknown, CompleteEvent>();
  for (const group of cascades ? groups : [{ origins: rows, columns: [] }]) {
    const complete = await withCascade(write, resource, group, () => writer.update(group.origins).catch(onFailure));
    for (const { row } of group.origins) completers.set(row, complete);
  }
  return (event, row) => completers.get(row)?.(event, row) ?? event;
}

export function updateMany(write: WriteContext, resource: Resource, updates: readonly Update[]): Promise<Outcome[]> {
  requireChange(write, resource, 'update');
  const references = referencesOf(resource, write.context.catalog);

  /** Only an edit that is alone in its batch leaves fields unread. A larger batch that does not fit is split first. */
  function unreadOf([edit, second]: readonly Edit[]): UnreadFields | undefined {
    if (!edit || second || tableWriterFor(write, resource).loadsRows) return undefined;
    const isNeeded = (field: Field): boolean =>
      [edit.values, edit.previous ?? {}].some((named) => Object.hasOwn(named, field.name)) ||
      [resource.key, ...references.map(({ from }) => from)].some((fields) => fields.includes(field));
    return (edit.unread ??= new UnreadFields(write, resource, isNeeded));
  }

  async function run(batch: readonly Edit[], intercepted: boolean): Promise<Map<Edit, Outcome>> {
    const outcomes = new Map<Edit, Outcome>();
    const unread = unreadOf(batch);
    const locked = await lockRecords(
      write,
      resource,
      batch.map(({ key }) => key),
      unread?.others,
    ).catch(unread?.shrink);
    const open: { edit: Edit; draft: RowDraft; before: RowImage }[] = [];
    for (const [index, before] of locked.entries()) {
      const edit = batch[index] as Edit;
      if (isFault(before)) outcomes.set(edit, refused(before));
      else {
        const draft = draftOf(write, resource, references, edit.values, before);
        // The edit outlives its batch, so it must not keep the row's values.
        edit.draft = { ...draft, before: { key: before.key, values: new Map() } };
        open.push({ edit, before, draft });
      }
    }
    await resolveReferences(
      write,
      resource,
      references,
      open.map(({ draft }) => draft),
    );
    for (const { edit, draft, before } of open) {
      if (edit.previous) draft.faults.push(...(await conflictsOf(write, resource, references, edit.previous, before)));
      if (draft.faults.length > 0) outcomes.set(edit, refused(...draft.faults));
      else if (draft.cells.size === 0) outcomes.set(edit, { status: 'unchanged', key: encodeKey(before.key) });
    }

    const rows = open
      .filter(({ edit }) => !outcomes.has(edit))
      .map(({ edit, draft, before }) => ({ row: edit, before, key: before.key, cells: draft.cells }));
    const [first] = rows;
    if (!first) return outcomes;
    if (intercepted) {
      const asked = rows.map(({ row, key }) => ({ row, key, values: row.values }));
      const done = await writeIntercepted(write, resource, 'update', asked, () =>
        store(write, resource, rows, ignoreSkipped),
      );
      return new Map([...outcomes, ...done.outcomes]);
    }
    await write.journal.noteRows(resource, rows);
    const change = async (): Promise<CompleteEvent> =>
      store(write, resource, await withStoredNumbers(write.session, resource, rows));
    const complete = await (unread ? unread.keptBy(first.row, first.key, change) : change());
    const images = await readBack(
      write,
      resource,
      rows.map(({ row }) => row),
      rows.map(({ key }) => key),
      unread?.others,
    ).catch(unread?.shrink);
    await write.journal.noteRows(resource, rows);
    const events = rows.flatMap(({ row: edit, before, key, cells }, index) => {
      // "Unchanged" would confirm a guess at a masked value, in a dry run too.
      const masked = [...cells.keys()].filter(
        ({ name }) => write.context.policy.visibility(resource, name) === 'masked',
      );
      const event = changeEvent(resource, before, images[index], masked);
      outcomes.set(edit, { status: event.length > 0 ? 'updated' : 'unchanged', key: encodeKey(key) });
      return event.map((one) => complete(one, edit));
    });
    await write.journal.audit(events);
    return outcomes;
  }

  return writeBisecting(
    write,
    updates.map((update): Edit => ({ ...update })),
    {
      run,
      explain: ({ key, draft }, error) =>
        draft ? explainRefusal(write, resource, error, draft) : explainByKey(write, resource, key, error),
    },
  );
}
