import type { Operand, OrderTerm } from '../../catalog/resolve/predicate.js';
import type { SortValues } from '../../catalog/resolve/selection.js';
import { parseExactJson, stringifyExactJson, textOf, type Value } from '../../query/exact-json.js';
import { decimalKey } from '../../query/decimals.js';
import { compareKeys, ordinalKey, sortKey, unreadable } from '../values/sort-key.js';
import { isList, isNumber } from '../values/to-value.js';

/** One sort key or NULL for each term of an order. */
export type Rank = readonly (string | null)[];

/** As `jsonb` sorts: strings, numbers, booleans, arrays, objects. */
function jsonKey(text: string): string {
  let value: Value;
  try {
    value = parseExactJson(text);
  } catch {
    return unreadable();
  }
  if (typeof value === 'string') return `1${value}`;
  if (isNumber(value)) return `2${decimalKey(text) ?? ''}`;
  return `${typeof value === 'boolean' ? 3 : isList(value) ? 4 : 5}${text}`;
}

export function sortText(operand: Operand, value: Value): string | null {
  if (value === null) return null;
  return operand.kind === 'subject' && operand.subject.path ? stringifyExactJson(value) : textOf(value);
}

export function operandKey(operand: Operand, text: string | null): string | null {
  if (text === null) return null;
  if (operand.kind === 'subject') return operand.subject.path ? jsonKey(text) : sortKey(operand.subject.field, text);
  const index = operand.cases.findIndex(({ value }) => String(value) === text);
  return index < 0 ? unreadable() : ordinalKey(index);
}

export function rankOf(order: readonly OrderTerm[], sortValues: SortValues): Rank {
  return order.map(({ operand }, index) => operandKey(operand, sortValues[index] ?? null));
}

export function compareRanks(order: readonly OrderTerm[], a: Rank, b: Rank): number {
  for (const [index, { direction }] of order.entries()) {
    const sign = compareKeys(a[index] ?? null, b[index] ?? null);
    if (sign !== 0) return direction === 'asc' ? sign : -sign;
  }
  return 0;
}
