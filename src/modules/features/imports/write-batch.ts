import type { Value } from '../../../query/exact-json.js';
import { quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { may } from '../../core/access/rights.js';
import type { Outcome } from '../../core/writer/bisect.js';
import { typeFor, whyReadOnly } from '../../core/writer/values/editable.js';
import { isMaskedValue, type Values } from '../../core/writer/values/given-values.js';
import { cellOf } from '../../core/writer/values/to-cell.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import type { Change } from './change-list.js';
import type { EarlierBatches } from './earlier-batches.js';
import { isBlank, textOf } from './file/sheet.js';
import type { Findings } from './findings.js';
import type { MatchedRow } from './match-rows.js';
import { pairOf, writtenName } from './pair-columns.js';
import type { ImportedColumn, ImportPlan } from './plan-import.js';
import { checkReverts } from './reverts.js';
import { warnOfIgnored, withItsBaseline } from './row-baseline.js';
import { ownField } from './row-currencies.js';
import { type RowEdit, valuesOf } from './row-values.js';
import { keepsCurrencies, withStoredCells } from './stored-cells.js';
import { keepWrittenLinks } from './written-links.js';

/** A row that reached the writer. */
export interface WrittenRow {
  readonly edit: RowEdit;
  readonly change: Change;
  readonly outcome: Outcome;
}

/**
 * An export leaves a relation empty if the caller cannot see the related record. Importing that empty cell must not
 * clear the relation.
 */
async function keepUnseen(
  transaction: WriteTransaction,
  { sources }: ImportPlan,
  edits: readonly RowEdit[],
): Promise<void> {
  for (const source of sources) {
    const target = source.reference?.target;
    if (!target) continue;
    const cleared = edits.filter(({ record, values }) => record && values.get(source) === null);
    const tuples = cleared.map(({ record }) => [cellOf(record, source.field)]);
    const seen = await transaction.canSee(target, tuples);
    cleared.forEach(({ values }, index) => !seen[index] && values.delete(source));
  }
}

function byName(values: Iterable<readonly [ImportedColumn, Value]>): Values {
  return Object.fromEntries(Array.from(values, ([{ field }, value]) => [field.name, value]));
}

function forWriter({ values }: RowEdit): Values {
  return Object.fromEntries(Array.from(values, ([source, value]) => [writtenName(source), value]));
}

function changeOf(
  transaction: WriteTransaction,
  { resource }: ImportPlan,
  { number, record, values, currencies: found }: RowEdit,
): Change {
  const written = [...values].filter(([, value]) => !isMaskedValue(value) && (record ?? value !== null));
  const amounts = written.flatMap(([source]) => {
    const { held, given } = (source.unit?.currency && found?.get(source)) ?? {};
    return given === undefined ? [] : [[source.field.name, { before: record && held, after: given }] as const];
  });
  // A record that moves within a pair is cleared in one column and given in another. The latter has the last word.
  const paired = written
    .filter(([source]) => pairOf(source))
    .sort(([, a], [, b]) => Number(a !== null) - Number(b !== null));
  const types = paired.flatMap(([source, value]) => {
    const pair = pairOf(source);
    return pair ? [[pair, typeFor(pair, cellOf(record, pair.field), value !== null)] as const] : [];
  });
  const after = {
    ...byName([...written, ...paired]),
    ...Object.fromEntries(types.map(([{ field }, type]) => [field.name, type])),
  };
  const outcome = { after, ...(amounts[0] && { currencies: Object.fromEntries(amounts) }) };
  if (!record) return { row: number, action: 'create', key: null, before: null, ...outcome };
  const fields = [...written, ...types].map(([{ field }]) => field);
  const before = Object.fromEntries(fields.map((field) => [field.name, transaction.show(resource, record, field)]));
  return { row: number, action: 'update', key: encodeKey(record.key), before, ...outcome };
}

/** The record's own currencies that its amounts were converted by. */
function currenciesReliedOn({ values, currencies }: RowEdit): Values {
  return Object.fromEntries(
    [...values.keys()].flatMap((source) => {
      const field = source.unit?.side === 'shown' ? ownField(source.unit.currency) : undefined;
      return field?.source.kind === 'column' ? [[field.name, currencies?.get(source)?.held ?? null]] : [];
    }),
  );
}

/** The code and message for why a row may not create or update its record, if it may not. */
function objectionTo(
  { visit }: WriteTransaction,
  { resource, options, matchBy }: ImportPlan,
  edit: RowEdit,
): [string, string] | undefined {
  const names = (): string =>
    matchBy.map(({ index, field }) => `${quote(field.name)} ${quote(textOf(edit.cells[index]).trim())}`).join(' and ');
  if (edit.record) {
    if (options.mode === 'create') return ['record_exists', `A record with ${names()} exists already.`];
    const isForbidden = edit.values.size > 0 && !may(visit, resource, 'update');
    return isForbidden
      ? ['forbidden', 'This row changes a record, and your role lacks the right `update`.']
      : undefined;
  }
  if (options.mode === 'update') return ['unknown_record', `No record has ${names()}.`];
  if (matchBy.some(({ index, field }) => !isBlank(edit.cells[index]) && whyReadOnly(resource, field, 'create')))
    return ['unknown_record', `No record has ${names()}. For a new record, leave it empty.`];
  return may(visit, resource, 'create')
    ? undefined
    : ['forbidden', 'This row is a new record, and your role lacks the right `create`.'];
}

/** Writes the valid rows of a batch, and reports the others. The rows that it gives are in the file's order. */
export async function writeBatch(
  transaction: WriteTransaction,
  plan: ImportPlan,
  rows: readonly MatchedRow[],
  { findings, earlier }: { readonly findings: Findings; readonly earlier: EarlierBatches | undefined },
): Promise<{ written: WrittenRow[]; unchanged: number }> {
  const { resource, matchBy, options } = plan;
  let unchanged = 0;
  const edits = (await withStoredCells(transaction, plan, rows, findings)).flatMap((matched): RowEdit[] => {
    const row = withItsBaseline(plan, matched, findings);
    if (row) warnOfIgnored(plan, row, findings);
    else unchanged++;
    const values = row && valuesOf(plan, row, findings);
    return values ? [{ ...row, values }] : [];
  });
  await keepUnseen(transaction, plan, edits);
  await keepWrittenLinks(transaction, plan, edits);
  if (options.dry_run || options.reverts === 'keep') await checkReverts(transaction, plan, edits, findings);

  const pending: Omit<WrittenRow, 'outcome'>[] = [];
  const outcomes = new Map<RowEdit | undefined, Outcome>();
  for (const edit of edits.filter((one) => keepsCurrencies(one, findings))) {
    const [code, detail = ''] = objectionTo(transaction, plan, edit) ?? [];
    if (code) findings.fail(edit.number, matchBy[0], { code, detail });
    else if (edit.record && edit.values.size === 0) unchanged++;
    else {
      pending.push({ edit, change: changeOf(transaction, plan, edit) });
      const clash = earlier?.clashOf(edit);
      if (clash) outcomes.set(edit, { status: 'refused', faults: [clash] });
    }
  }
  const open = pending.filter(({ edit }) => !outcomes.has(edit));
  const [fresh, changed] = [open.filter(({ edit }) => !edit.record), open.filter(({ edit }) => edit.record)];
  if (fresh.length > 0) {
    const creations = fresh.map(({ edit }) => forWriter(edit));
    const created = await transaction.createMany(resource, creations);
    created.forEach((outcome, index) => outcomes.set(fresh[index]?.edit, outcome));
  }
  if (changed.length > 0) {
    // The records were compared before they were locked, so the writer is told what they must still hold.
    const updates = changed.map(({ edit, change }) => ({
      key: change.key ?? '',
      values: forWriter(edit),
      previous: { ...((edit.baseline ?? options.check) && change.before), ...currenciesReliedOn(edit) },
    }));
    const updated = await transaction.updateMany(resource, updates);
    updated.forEach((outcome, index) => outcomes.set(changed[index]?.edit, outcome));
  }
  return { written: pending.map((row) => ({ ...row, outcome: outcomes.get(row.edit) as Outcome })), unchanged };
}
