// Rewrites the cells that a file gives as people see them, so that all later steps deal in stored values alone.

import { invalidValue } from '../../../catalog/resolve/values.js';
import { textOf as valueText, type Value } from '../../../query/exact-json.js';
import { NUMBER_TYPES } from '../../../query/operators.js';
import { attempt, quote } from '../../../query/problem.js';
import { EXPECTED, isDecimal, parseScalar } from '../../../query/scalars.js';
import {
  currencyCode,
  decimalsFault,
  lacksCurrency,
  movePoint,
  scalingCurrency,
  shiftOf,
  toStored,
} from '../../../query/shown-values.js';
import { shownValue } from '../../core/reader/presenting/present.js';
import { collect, type Fault } from '../../core/writer/values/fault.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import type { ColumnUnit } from './column-units.js';
import { isBlank, type SheetCell, textOf } from './file/sheet.js';
import type { Findings, Flaw } from './findings.js';
import type { MatchedRow } from './match-rows.js';
import type { ComparedColumn, ImportedColumn, ImportPlan } from './plan-import.js';
import { currenciesOf, ownField, type RowCurrency } from './row-currencies.js';
import type { RowEdit } from './row-values.js';
import { Ambiguity, whetherDamaged, whichUnit } from './values/ambiguities.js';
import { contradicts, signIn } from './values/currency-signs.js';
import { damageTo } from './values/damage.js';
import { withoutNoise } from './values/numbers.js';
import { asMaskedValue, writtenText } from './values/read-cell.js';
import { cleanText } from './values/words.js';

/** How an export writes an amount whose currency is not known. It leaves no doubt, whatever the header says. */
const IN_MINOR_UNITS = /^(-?\d+(?:\.\d+)?) minor units$/i;

function fromShown(shown: string, { field }: ImportedColumn, { format }: ColumnUnit, given: Value | undefined): string {
  if (lacksCurrency(format, given)) {
    const hint =
      given === null
        ? 'Give the stored number, as in `1250 minor units`.'
        : `Give ${quote(scalingCurrency(format) ?? '')} in this row, or give the amounts in minor units.`;
    throw invalidValue(`The decimals of ${quote(shown)} depend on a currency that is not known.`, undefined, hint);
  }
  const scale = field.source.kind === 'column' && !field.transform ? field.source.size?.scale : undefined;
  const conversion = toStored(shown, format, given, { type: field.type, scale });
  if ('stored' in conversion) return conversion.stored;
  throw invalidValue(
    `${quote(shown)} would be rounded. ${decimalsFault(conversion.mostDecimals, format, given)}`,
    undefined,
  );
}

/** Refuses a row in which the header, the cell's sign and the record do not all agree on the currency. */
function checkCurrency(cell: SheetCell, { format, only }: ColumnUnit, currency: Value | undefined): void {
  if (format.kind !== 'money') return;
  const [own, sign] = [currencyCode(format, currency), signIn(cell)];
  if (contradicts(only, own)) throw invalidValue(`The column holds ${only}, and this record is in ${own}.`, undefined);
  const other = contradicts(sign, own)
    ? `this record is in ${own}`
    : contradicts(sign, only) && `the column holds ${only}`;
  if (other) throw invalidValue(`The amount is in ${sign}, and ${other}.`, undefined);
}

/** A currency sign marks whole euros or dollars. Only where a currency has no decimals are those what is stored. */
function isMarkedAsShown(cell: SheetCell, { format }: ColumnUnit, currency: Value | undefined): boolean {
  if (format.kind !== 'money' || signIn(cell) === undefined) return false;
  return lacksCurrency(format, currency) || shiftOf(format, currency) !== 0;
}

/** The percentage in a cell that is marked as one, which leaves no doubt whatever the header says. */
function percentageIn(cell: SheetCell, { format, read }: ColumnUnit): Value | Ambiguity | undefined {
  if (format.kind !== 'percent') return undefined;
  if (typeof cell !== 'string') return cell.isPercentage && movePoint(withoutNoise(cell.text), -2);
  const text = cell.trim();
  return text.endsWith('%') ? read(text.slice(0, -1)) : undefined;
}

/** A masked value, or what cannot be read at all, is passed on for the later steps to judge. */
function storedNumber(
  { options }: ImportPlan,
  cell: SheetCell,
  source: ImportedColumn,
  unit: ColumnUnit,
  currency: Value | undefined,
): SheetCell | Ambiguity {
  const { field } = source;
  // The later steps read text with the column's own decimal mark.
  const asCell = (text: string): SheetCell => (unit.side === 'shown' ? text : { kind: 'number', text });
  const [, minor] = IN_MINOR_UNITS.exec(writtenText(cell, source.written).trim()) ?? [];
  if (minor !== undefined && unit.format.kind === 'money') return asCell(minor);
  const percentage = percentageIn(cell, unit);
  const side = percentage === undefined ? unit.side : 'shown';
  checkCurrency(cell, unit, currency);
  if (side !== 'shown' && isMarkedAsShown(cell, unit, currency)) {
    const text = textOf(cell).trim();
    if (side !== 'stored') return whichUnit(text, unit.format);
    const hint = 'Take the sign away, or end the header with `(major units)`.';
    throw invalidValue(`${quote(text)} has a currency sign, but the column holds minor units.`, undefined, hint);
  }
  if (side === 'stored') return cell;
  const number = percentage ?? attempt(() => (side === 'assumed' ? source.read : unit.read)(cell));
  if (number instanceof Ambiguity) return side === 'assumed' || number.option === 'non_finite' ? cell : number;
  if (typeof number !== 'string' || asMaskedValue(number)) return cell;
  if (!isDecimal(number)) {
    if (side !== 'shown' || parseScalar('decimal', number, 'UTC')) return cell;
    throw invalidValue(`${quote(field.name)} takes ${EXPECTED.decimal}, not ${quote(textOf(cell))}.`, undefined);
  }
  if (side !== 'shown') {
    // A program may write whole cents as `150.0`. From a person, that is as likely to be euros.
    const isWhole = field.type === 'integer' || field.type === 'bigint';
    const isOdd = options.units === 'ask' ? number.includes('.') : isWhole && movePoint(number, 0).includes('.');
    return side === 'assumed' && !isOdd ? cell : whichUnit(textOf(cell).trim(), unit.format);
  }
  const damage = options.damaged === 'accept' ? undefined : damageTo(cell, field);
  if (damage) return whetherDamaged(damage, false);
  return asCell(fromShown(number, source, unit, currency));
}

/** A text that the record holds as it is written stays so, even if it looks like a name. */
function storedChoice(
  cell: SheetCell,
  { names, field, conventions }: ComparedColumn,
  { record }: MatchedRow,
): SheetCell {
  const text = cleanText(writtenText(cell, conventions));
  const isHeld = field && record && valueText(shownValue(field, record.values.get(field))) === text;
  return (isHeld ? undefined : names?.read(text)) ?? cell;
}

/** In a column of numbers, a word can only have been meant as a name. */
function unknownName(cell: SheetCell, { names, field, read }: ImportedColumn): Flaw | undefined {
  const value = names && NUMBER_TYPES.includes(field.type) ? attempt(() => read(cell)) : undefined;
  if (typeof value !== 'string' || isDecimal(value) || asMaskedValue(value)) return undefined;
  const detail = `${quote(value)} is not a choice of ${quote(field.name)}, which offers: ${names?.all.join(', ')}.`;
  return { code: 'invalid_value', detail };
}

export async function withStoredCells(
  transaction: WriteTransaction,
  plan: ImportPlan,
  rows: readonly MatchedRow[],
  findings: Findings,
): Promise<readonly MatchedRow[]> {
  const named = [...plan.sources, ...plan.ignored].filter(({ names }) => names);
  const amounts = plan.sources.flatMap((source) => (source.unit ? { source, unit: source.unit } : []));
  if (named.length + amounts.length === 0) return rows;
  const found: RowCurrency[][] = [];
  for (const { unit } of amounts) {
    const currencies = unit.currency ? await currenciesOf(transaction, plan, unit.currency, rows) : [];
    // A file's word for the currency of a record that is out of sight cannot be checked.
    const isUnseen = ({ held }: RowCurrency): boolean =>
      held === null && !ownField(unit.currency) && lacksCurrency(unit.format, held);
    found.push(currencies.map((one) => (isUnseen(one) ? { held: null, given: null } : one)));
  }

  return rows.map((row, place) => {
    const [cells, unread] = [[...row.cells], new Set<ImportedColumn>()];
    const currencies = new Map(amounts.map(({ source }, at) => [source, found[at]?.[place] ?? {}]));
    for (const column of named) {
      const cell = cells[column.index];
      if (cell !== undefined && !isBlank(cell)) cells[column.index] = storedChoice(cell, column, row);
    }
    for (const source of plan.sources) {
      const flaw = unknownName(cells[source.index] ?? '', source);
      if (!flaw) continue;
      findings.fail(row.number, source, flaw);
      unread.add(source);
    }
    for (const { source, unit } of amounts) {
      const cell = cells[source.index];
      if (cell === undefined || isBlank(cell)) continue;
      const [faults, { given } = {}] = [[] as Fault[], currencies.get(source)];
      const stored = collect(faults, source.field.name, '', () => storedNumber(plan, cell, source, unit, given));
      // A row whose record is not known has been reported, and has no currency to go by.
      if (!row.isLost) for (const fault of faults) findings.fail(row.number, source, fault);
      if (stored instanceof Ambiguity) findings.doubt(row.number, source, stored);
      if (stored === undefined || stored instanceof Ambiguity) unread.add(source);
      else cells[source.index] = stored;
    }
    return { ...row, cells, unread, currencies };
  });
}

/** Whether each converted amount is written under a currency with the decimals that it was read with. */
export function keepsCurrencies({ number, values, currencies }: RowEdit, findings: Findings): boolean {
  return [...(currencies ?? [])].every(([source, { given, held }]) => {
    const { unit } = source;
    if (unit?.side !== 'shown' || (values.get(source) ?? null) === null) return true;
    const [, written = held] = [...values].find(([{ field }]) => field === ownField(unit.currency)) ?? [];
    if (written === undefined || shiftOf(unit.format, written) === shiftOf(unit.format, given)) return true;
    const words = (currency: Value | undefined): string => (currency ? quote(valueText(currency)) : 'no currency');
    const detail = `The amount is in ${words(given)}, but the record would be in ${words(written)}.`;
    findings.fail(number, source, { code: 'wrong_currency', detail, hint: 'Export the record again.' });
    return false;
  });
}
