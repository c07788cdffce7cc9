import { IANAZone } from 'luxon';
import { ExactNumber, stringifyExactJson, type Value } from '../../../../query/exact-json.js';
import type { FieldType } from '../../../../query/operators.js';
import { decodeKey } from '../../../../query/record-key.js';
import type { DecimalMark } from '../../../../query/typed-number.js';

/** What a column holds: a field's type, a value inside JSON, or a to-one relation. A masked column is `text`. */
export type CellType = FieldType | 'json_path' | 'relation';

export interface CellStyle {
  readonly timeZone: string;
  readonly decimalMark: DecimalMark;
}

/**
 * Text that a spreadsheet would run as a formula. Leading apostrophes are skipped, so that text which already looks
 * guarded is guarded again, and `unguardFormula` restores it exactly.
 */
const FORMULA = /^'*(?:[\t\r\n]|\s*[-=+@－＝＋＠])/;
const NUMBER = /^-?\d+(?:\.\d+)?(?:e[-+]?\d+)?$/i;
const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$/;
const NUMERIC: ReadonlySet<CellType> = new Set(['integer', 'bigint', 'decimal', 'float']);
const DAY_MS = 86_400_000;

/** Keeps a spreadsheet from reading text as a formula. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

/** The exact inverse of `guardFormula`. An apostrophe before anything else is part of the text. */
export function unguardFormula(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** Intl is slow, so the offset is cached for each day, except a day on which the clocks change. */
function offsetsIn(timeZone: string): (time: number) => number {
  const zone = IANAZone.create(timeZone);
  const days = new Map<number, number | null>();
  return (time) => {
    const day = Math.floor(time / DAY_MS);
    if (!days.has(day)) {
      if (days.size >= 50_000) days.clear();
      const offset = zone.offset(day * DAY_MS);
      days.set(day, offset === zone.offset((day + 1) * DAY_MS) ? offset : null);
    }
    return days.get(day) ?? zone.offset(time);
  };
}

/**
 * Rewrites the API's UTC timestamps in the zone's local time, with its offset. One that ISO 8601 cannot express in that
 * zone stays in UTC.
 */
export function instantsIn(timeZone: string): (instant: string) => string {
  if (timeZone.toUpperCase() === 'UTC') return (instant) => instant;
  const offsetAt = offsetsIn(timeZone);
  const pad = (part: number): string => String(part).padStart(2, '0');
  return (instant) => {
    if (!INSTANT.test(instant)) return instant;
    const time = Date.parse(`${instant.slice(0, 19)}Z`);
    const offset = offsetAt(time);
    if (!Number.isInteger(offset)) return instant;
    const clock = new Date(time + offset * 60_000).toISOString();
    if (clock.length !== 24 || clock.startsWith('0000')) return instant;
    const minutes = Math.abs(offset);
    return `${clock.slice(0, 19)}${instant.slice(19, 26)}${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
  };
}

function relatedKey(link: Value): string {
  const parts = decodeKey((link as { key: string }).key) ?? [];
  return parts.length === 1 ? (parts[0] ?? '') : JSON.stringify(parts);
}

/**
 * The same text as `String` gives for a finite number. `String` is avoided because V8 caches its results, which moves
 * each text to the old heap: for a million rows, tens of megabytes that wait for a full collection.
 */
export function numberText(number: number): string {
  return JSON.stringify(number);
}

function plainText(value: Value): string {
  if (typeof value === 'number' && Number.isFinite(value)) return numberText(value);
  return typeof value === 'object' && !(value instanceof ExactNumber) ? stringifyExactJson(value) : String(value);
}

/**
 * Returns the function that turns a column's values into text, before any guard, decimal comma or quoting. Do not pass
 * it NULL.
 */
export function textOf(type: CellType, timeZone: string): (value: Value) => string {
  if (type === 'json') return stringifyExactJson;
  if (type === 'relation') return relatedKey;
  if (type !== 'timestamp') return plainText;
  const inZone = instantsIn(timeZone);
  return (value) => inZone(plainText(value));
}

/** Whether a spreadsheet should take the value, whose text this is, as a number. */
export function isNumber(type: CellType, value: Value, text: string): boolean {
  if (type === 'json' || type === 'json_path') return typeof value === 'number' || value instanceof ExactNumber;
  return NUMERIC.has(type) && NUMBER.test(text);
}

/** Gives a column's CSV cells, before quoting. NULL stays null, and is written as nothing at all; `''` is written `""`. */
export function csvCellOf(type: CellType, { timeZone, decimalMark }: CellStyle): (value: Value) => string | null {
  const toText = textOf(type, timeZone);
  const comma = decimalMark === ',' && type !== 'json';
  return (value) => {
    if (value === null) return null;
    const text = toText(value);
    if (!isNumber(type, value, text)) return guardFormula(text);
    return comma ? text.replace('.', ',') : text;
  };
}
