import type { Format } from '../../query/formats.js';
import { labelOf } from '../draft/words.js';
import { type Column, isQuantity, isText, type Table } from './table.js';
import { STATE } from './vocabulary.js';

/** `0 = draft`, `1: paid`, `2 - sent back` or `3 => void`, up to a separator or the next number. */
const NUMBER_FIRST =
  /(?<![\w.])(-?\d{1,4}) ?(?:=>?|:|-|→) ?["']?(\p{L}[\p{L}_ /-]{0,39}?)["']?(?= *(?:[,;.|)}\n(]|-?\d|$))/gu;
/** `draft: 0` or `paid = 1` or `void (3)`. */
const NAME_FIRST = /(\p{L}[\p{L}_]{0,39})["']? ?(?:=>?|:|\() ?(-?\d{1,4})(?![\w.]\w)/gu;

/** The names that a column's comment gives to its numbers. */
function namesInComment(comment: string): Record<string, string> | undefined {
  const readings = [
    [...comment.matchAll(NUMBER_FIRST)].map(([, value = '', name = '']) => [value, name] as const),
    [...comment.matchAll(NAME_FIRST)].map(([, name = '', value = '']) => [value, name] as const),
  ];
  const [pairs = []] = readings.sort((a, b) => b.length - a.length);
  const names = new Map(pairs.map(([value, name]) => [String(Number(value)), labelOf(name)]));
  const isClear = names.size === pairs.length && new Set(names.values()).size === pairs.length;
  return pairs.length >= 2 && isClear ? Object.fromEntries(names) : undefined;
}

/** Whether it says in which state a record is. Beside a city or a postcode, `state` is part of an address. */
export function isState(column: Column, { columns }: Table): boolean {
  if (!STATE.test(column.words) || (column.profile?.distinct ?? 0) > 30) return false;
  if (column.field.type !== 'text' || !column.words.endsWith('state')) return true;
  const prefix = column.words.replace(/state$/, '');
  const isAddress = ({ words }: Column): boolean =>
    words.startsWith(prefix) && /^(city|town|zip(_?code)?|post(al)?_?code)$/.test(words.slice(prefix.length));
  return !columns.some(isAddress);
}

/** Statistics never give names, since their values come from rows that a caller's scope may leave out. */
export function labelsFormat(column: Column, table: Table): Format | undefined {
  const { field, comment, allowed } = column;
  const isWhole = (field.type === 'integer' || field.type === 'bigint') && isQuantity(column) && !field.transform;
  const names = field.names ?? (isWhole && comment ? namesInComment(comment) : undefined);
  if (names) return { kind: 'labels', names };
  if (!isText(column)) return undefined;
  const nameOf = (value: string): string => (/^[a-z][a-z\d_]*$/.test(value) ? labelOf(value) : value);
  if (allowed) return { kind: 'labels', names: Object.fromEntries(allowed.map((value) => [value, nameOf(value)])) };
  return isState(column, table) ? { kind: 'labels', names: {} } : undefined;
}
