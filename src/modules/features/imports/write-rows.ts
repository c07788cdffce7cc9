import type { Value } from '../../../query/exact-json.js';
import { quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { may } from '../../core/access/rights.js';
import type { Outcome } from '../../core/writer/bisect.js';
import { whyReadOnly } from '../../core/writer/values/editable.js';
import { isMaskedValue, type Values } from '../../core/writer/values/given-values.js';
import { cellOf } from '../../core/writer/values/to-cell.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { isBlank, type SheetRow, textOf } from './file/sheet.js';
import type { Findings } from './findings.js';
import type { SampledChange } from './import-schemas.js';
import { type MatchedRow, Matcher } from './match-rows.js';
import type { ImportedColumn, ImportPlan } from './plan-import.js';
import { valuesOf } from './row-values.js';

interface Edit extends MatchedRow {
  readonly values: Map<ImportedColumn, Value>;
}

const BATCH_CHARACTERS = 8_000_000;

/** Small batches keep other requests moving. But each takes a subtransaction or two, and 64 of those slow PostgreSQL. */
async function* batchesOf({ sheet, headerRow, described }: ImportPlan): AsyncGenerator<SheetRow[]> {
  const most = Math.min(5000, Math.max(1000, described.rows / 30));
  let [batch, size] = [[] as SheetRow[], 0];
  for await (const rows of sheet.rows()) {
    for (const row of rows.filter(({ number }) => number > headerRow)) {
      size += row.cells.reduce((sum, cell) => sum + textOf(cell).length, row.cells.length * 8);
      if (batch.push(row) < most && size < BATCH_CHARACTERS) continue;
      yield batch;
      [batch, size] = [[], 0];
    }
  }
  if (batch.length > 0) yield batch;
}

/**
 * An export leaves a relation empty if the caller cannot see the related record. Importing that empty cell must not
 * clear the relation.
 */
async function keepUnseen(
  transaction: WriteTransaction,
  { sources }: ImportPlan,
  edits: readonly Edit[],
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

function sampleOf(
  transaction: WriteTransaction,
  { resource }: ImportPlan,
  { number, record, values }: Edit,
): SampledChange {
  const written = [...values].filter(([, value]) => !isMaskedValue(value) && (record ?? value !== null));
  if (!record) return { row: number, action: 'create', key: null, before: null, after: byName(written) };
  const before = written.map(([source]) => [source, transaction.show(resource, record, source.field)] as const);
  return { row: number, action: 'update', key: encodeKey(record.key), before: byName(before), after: byName(written) };
}

/** The code and message for why a row may not create or update its record, if it may not. */
function objectionTo(
  { visit }: WriteTransaction,
  { resource, options, matchBy }: ImportPlan,
  edit: Edit,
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

function noteOutcome(
  transaction: WriteTransaction,
  findings: Findings,
  plan: ImportPlan,
  edit: Edit,
  outcome: Outcome,
): void {
  if (outcome.status !== 'refused') {
    findings.count(outcome.status as 'created', () => sampleOf(transaction, plan, edit));
    return;
  }
  for (const fault of outcome.faults) {
    const source = plan.sources.find(({ field }) => field.name === fault.field);
    findings.fail(edit.number, source, fault);
  }
}

/** Writes every valid row, and reports the rest. The caller decides whether to roll back. */
export async function writeRows(
  transaction: WriteTransaction,
  plan: ImportPlan,
  findings: Findings,
  advance: (rows: number) => void,
): Promise<void> {
  const { resource, matchBy } = plan;
  const matcher = new Matcher(transaction, plan, findings);
  const note = (edits: readonly Edit[], outcomes: readonly Outcome[]): void =>
    outcomes.forEach((outcome, index) => noteOutcome(transaction, findings, plan, edits[index] as Edit, outcome));

  for await (const batch of batchesOf(plan)) {
    const edits = (await matcher.match(batch)).flatMap((row): Edit[] => {
      const values = valuesOf(plan, row, findings);
      return values ? [{ number: row.number, cells: row.cells, record: row.record, values }] : [];
    });
    await keepUnseen(transaction, plan, edits);
    const [fresh, changed]: [Edit[], Edit[]] = [[], []];
    for (const edit of edits) {
      const [code, detail = ''] = objectionTo(transaction, plan, edit) ?? [];
      if (code) findings.fail(edit.number, matchBy[0], { code, detail });
      else if (!edit.record) fresh.push(edit);
      else if (edit.values.size > 0) changed.push(edit);
      else findings.count('unchanged');
    }
    const creations = fresh.map(({ values }) => byName(values));
    if (creations.length > 0) note(fresh, await transaction.createMany(resource, creations));
    const updates = changed.map(({ record, values }) => ({
      key: encodeKey(record?.key ?? []),
      values: byName(values),
    }));
    if (updates.length > 0) note(changed, await transaction.updateMany(resource, updates));
    advance(batch.length);
  }
}
