import type { Value } from '../../../../../query/exact-json.js';
import { Problem, quote } from '../../../../../query/problem.js';
import { isNumber, numberText, textOf } from '../cell-format.js';
import { type FileColumn, type FileLayout, wallClock } from '../file-format.js';
import { escapeText, MOST_DIGITS, STYLE } from './workbook.js';

/** Returns the rest of a `<c>` element, from just after its `r` attribute. */
type CellWriter = (value: Value) => string;

const MOST_CHARACTERS = 32_767;
const DAY_MS = 86_400_000;
const DAY_ZERO = Date.UTC(1899, 11, 30);
/** Spreadsheets disagree about the days before 1 March 1900. */
const FIRST_SAFE_DAY = 61;
const CALENDAR = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$/;
const PLAIN_NUMBER = /^-?0*(\d*)(?:\.(\d+))?$/;

/** An inline string is never evaluated, and needs no table of all the strings in memory. */
export function textCell(text: string, style = STYLE.text): string {
  return ` s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeText(text)}</t></is></c>`;
}

/**
 * A number cell, or undefined if a spreadsheet would lose a digit. The style shows the decimals as stored, with no
 * exponent.
 */
function exactCell(text: string): string | undefined {
  const [, whole, fraction = ''] = PLAIN_NUMBER.exec(text) ?? [];
  if (whole === undefined || whole.length + fraction.replace(/0+$/, '').length > MOST_DIGITS) return undefined;
  return ` s="${STYLE.number + Math.min(fraction.length, MOST_DIGITS)}"><v>${text}</v></c>`;
}

function dateCell(text: string): string | undefined {
  if (!CALENDAR.test(text)) return undefined;
  const hasTime = text.length > 10;
  const days = (Date.parse(hasTime ? `${text.replace(' ', 'T')}Z` : text) - DAY_ZERO) / DAY_MS;
  const style = hasTime ? STYLE.dateTime : STYLE.date;
  return days >= FIRST_SAFE_DAY ? ` s="${style}"><v>${numberText(days)}</v></c>` : undefined;
}

function tooLong(name: string): Problem {
  const detail = `A value of ${quote(name)} is longer than the 32,767 characters that a cell of an XLSX file holds.`;
  return new Problem(422, 'cell_too_long', detail, { hint: 'Leave that column out, or export as CSV or JSON Lines.' });
}

export function cellWriterOf({ name, type }: FileColumn, { timeZone, timestamps }: FileLayout): CellWriter {
  const toText = textOf(type, timeZone);
  const typedCell = (value: Value, text: string): string | undefined => {
    if (type === 'json') return undefined;
    if (typeof value === 'boolean') return ` t="b"><v>${Number(value)}</v></c>`;
    if (type === 'date') return dateCell(text);
    if (type === 'timestamp') return timestamps === 'local' ? dateCell(wallClock(text)) : undefined;
    if (!isNumber(type, value, text)) return undefined;
    return type === 'float' ? `><v>${text}</v></c>` : exactCell(text);
  };
  return (value) => {
    const text = toText(value);
    if (text.length > MOST_CHARACTERS) throw tooLong(name);
    return typedCell(value, text) ?? textCell(text);
  };
}
