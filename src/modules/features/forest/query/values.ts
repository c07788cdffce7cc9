import { invalidValue } from '../../../../catalog/resolve/values.js';
import type { Value } from '../../../../query/exact-json.js';
import { quote } from '../../../../query/problem.js';
import { isList, scalarText } from '../../../core/writer/values/compare.js';
import { columnTypeOf } from '../schema/column-schema.js';
import type { ForestColumn } from '../schema/shape.js';

const SURE_DIGITS = 15;

/** Forest joins the parts of an ID with `|` and splits it again. Only text that holds `|` or `%7C` is changed. */
function escapeBars(text: string): string {
  return text.replace(/%((?:25)*7C)/g, '%25$1').replaceAll('|', '%7C');
}

function restoreBars(text: string): string {
  return text.replace(/%((?:25)*)7C/g, (_, escapes: string) => (escapes ? `%${escapes.slice(2)}7C` : '|'));
}

const isTextKey = (column: ForestColumn): boolean => column.identifies && columnTypeOf(column) === 'String';

/**
 * Whether a number may differ from what the user typed. Forest has already parsed it as a double, which rounds long
 * ones.
 */
export function mayBeRounded(value: number): boolean {
  if (Number.isInteger(value)) return !Number.isSafeInteger(value);
  return Number(value.toPrecision(SURE_DIGITS)) !== value;
}

/** `bigint` and `numeric` stay text, as they do with Forest's own SQL data source. */
export function toForest(column: ForestColumn, value: Value): Value {
  return isTextKey(column) && typeof value !== 'object' ? escapeBars(String(value)) : value;
}

export function fromForest(column: ForestColumn, given: unknown): Value {
  const value = (given instanceof Date ? given.toISOString() : (given ?? null)) as Value;
  const type = column.field?.element ?? column.property.type;
  if (type === 'json') return value;
  if (isList(value)) return value.map((item) => fromForest(column, item));
  if (typeof value === 'string' && isTextKey(column)) return restoreBars(value);
  if (typeof value !== 'number' || type === 'float' || !mayBeRounded(value)) return value;
  const detail = `Forest keeps ${SURE_DIGITS} digits of a number, so the value for ${quote(column.name)} may be rounded.`;
  throw invalidValue(detail, undefined, "Use Backroom's own UI or API for it.");
}

/** One part of an ID, as the text that a record's key is made of. */
export function keyPart(column: ForestColumn, given: unknown): string {
  return scalarText(fromForest(column, given)) ?? '';
}
