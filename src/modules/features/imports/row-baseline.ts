import { textOf as valueText, type Value } from '../../../query/exact-json.js';
import { attempt, quote } from '../../../query/problem.js';
import { toShown } from '../../../query/shown-values.js';
import { maskField, shownValue } from '../../core/reader/presenting/present.js';
import { Baseline, comparableText, comparableValue } from '../exports/formats/baseline.js';
import { wallClock } from '../exports/formats/file-format.js';
import { EMPTY_TEXT, isBlank, type SheetCell, textOf } from './file/sheet.js';
import type { Findings } from './findings.js';
import type { MatchedRow } from './match-rows.js';
import type { ComparedColumn, ImportedColumn, ImportPlan } from './plan-import.js';
import type { RowCurrency } from './row-currencies.js';
import { Ambiguity, whichWins } from './values/ambiguities.js';
import { damageTo } from './values/damage.js';
import { asMaskedValue, writtenText } from './values/read-cell.js';

const CLEAR_IT = 'Export the record again. Or clear this cell, and the row is written as it stands.';

function holdsValue(baseline: Baseline, { type, exported, print }: ComparedColumn, value: Value): boolean {
  if (baseline.holds(exported, comparableValue(type, value))) return true;
  // A file with local times has only their wall clock.
  return type === 'timestamp' && value !== null && baseline.holds(exported, wallClock(print(value)));
}

/** Whether a cell is still what the export wrote, in whatever form a spreadsheet has saved it. */
export function isAsExported(baseline: Baseline, column: ComparedColumn, cell: SheetCell | undefined): boolean {
  const { type, conventions, read, exported } = column;
  const holds = (text: string | null): boolean => baseline.holds(exported, text && comparableText(type, text));
  if (cell === EMPTY_TEXT) return holds('');
  const text = writtenText(cell ?? '', conventions);
  if (isBlank(cell)) return holds(null) || holds('') || holds(text);
  if (type === 'decimal' || type === 'float' || type === 'json_path') {
    if ((typeof cell !== 'string' || conventions.mark !== ',') && holds(text)) return true;
    if (conventions.mark !== '.' && holds(text.replace(',', '.'))) return true;
  } else if (holds(text)) return true;
  if (type === 'timestamp' && holds(text.length === 10 ? `${text} 00:00:00` : text.replace('T', ' '))) return true;
  const stub = asMaskedValue(text.trim());
  if (stub) return holds(stub);
  const value = attempt(() => read(cell ?? ''));
  return value !== undefined && !(value instanceof Ambiguity) && holdsValue(baseline, column, value);
}

/**
 * Whether a record still holds what the export wrote. Of a masked field only the stub is compared, or a made-up baseline
 * would test guesses at its value.
 */
function isStillStored(baseline: Baseline, column: ImportedColumn, stored: Value | undefined): boolean {
  const { field, exported, isMasked } = column;
  const held = shownValue(field, stored);
  if (baseline.holds(exported, comparableValue('text', maskField(field, held)))) return true;
  return !isMasked && holdsValue(baseline, column, held);
}

/** For a cell that was edited: the question to ask if the record's value has changed since the export too. */
export function conflictIn(
  baseline: Baseline,
  column: ImportedColumn,
  cell: SheetCell | undefined,
  stored: Value | undefined,
  currency: RowCurrency = {},
): Ambiguity | undefined {
  if (!baseline.has(column.exported) || isStillStored(baseline, column, stored)) return undefined;
  const held = shownValue(column.field, stored);
  const shown = column.isMasked ? maskField(column.field, held) : held;
  const { unit } = column;
  const asInFile = (text: string, code: Value | undefined): string =>
    quote(unit?.side === 'shown' ? toShown(text, unit.format, code) : text);
  const theirs = shown === null ? 'cleared it' : `changed it to ${asInFile(valueText(shown), currency.held)}`;
  const yours = isBlank(cell) ? 'clears it' : `has ${asInFile(textOf(cell), currency.given)}`;
  return whichWins(`Someone has ${theirs} since the export, and the file ${yours}.`);
}

/** Tells of what the row has in columns that cannot be imported. With a baseline, only edits are told of. */
export function warnOfIgnored({ ignored }: ImportPlan, row: MatchedRow, findings: Findings): void {
  const { baseline } = row;
  for (const column of ignored) {
    const cell = row.cells[column.index];
    if (!baseline?.has(column.exported)) {
      if (row.record || !isBlank(cell)) findings.warnOfIgnored(column);
      continue;
    }
    if (isAsExported(baseline, column, cell)) continue;
    // A value that a spreadsheet has spoilt, or that reads in two ways, is no sign of an edit.
    const isUnclear =
      (column.shown && damageTo(cell ?? '', column.shown)) ??
      attempt(() => column.read(cell ?? '')) instanceof Ambiguity;
    if (isUnclear) continue;
    const detail = `This edit of ${quote(column.header)} cannot be imported: ${column.note}.`;
    findings.warn(row.number, column, { code: 'ignored_edit', detail });
  }
}

/**
 * Gives the row with its baseline, if it has one that belongs to its record. Undefined if the row is to be left out,
 * because its record has gone.
 */
export function withItsBaseline(plan: ImportPlan, row: MatchedRow, findings: Findings): MatchedRow | undefined {
  const { baseline: source, matchBy, options } = plan;
  const { number, cells, record } = row;
  const [first] = matchBy;
  if (!source || !first || row.isLost || isBlank(cells[source.column.index])) return row;
  const refuse = (detail: string): MatchedRow => {
    findings.fail(number, source.column, { code: 'wrong_baseline', detail, hint: CLEAR_IT });
    return { ...row, record: undefined, isLost: true };
  };
  const baseline = Baseline.read(textOf(cells[source.column.index]).trim());
  if (!baseline) return record ? refuse('The baseline has been altered, so your edits cannot be told apart.') : row;
  if (!baseline.isOf(source.resource)) return row;
  const names = matchBy.filter(({ exported }) => baseline.has(exported));
  const isOwn = names.every(
    (column) =>
      isAsExported(baseline, column, cells[column.index]) ||
      (record && isStillStored(baseline, column, record.values.get(column.field))),
  );
  if (record) {
    if (!isOwn) return refuse('The baseline is that of another record, as when only some columns are sorted.');
    return { ...row, baseline };
  }
  // A row that was copied, and given another key, is simply a new record.
  if (!isOwn || names.length < matchBy.length || options.mode === 'create' || options.conflicts === 'overwrite')
    return row;
  const isEdited = plan.sources.some((column) => !isAsExported(baseline, column, cells[column.index]));
  const name = matchBy.map(({ index }) => quote(textOf(cells[index]).trim())).join(' and ');
  const gone = `The record ${name} has gone since the export`;
  if (isEdited && options.conflicts !== 'keep') {
    findings.doubt(number, first, whichWins(`${gone}, and the file edits it.`));
    return { ...row, isLost: true };
  }
  const hint = 'To create it again, use `conflicts=overwrite`.';
  findings.warn(number, first, {
    code: 'record_gone',
    detail: `${gone}, so its row is left out.`,
    hint,
    option: 'conflicts',
  });
  return undefined;
}
