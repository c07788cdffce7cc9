import type { Field } from '../../catalog/model.js';
import { NUMBER_TYPES } from '../../query/operators.js';
import { Problem } from '../../query/problem.js';
import { decimalKey } from '../../query/decimals.js';
import { microsOf } from './micros.js';

export type TypedField = Pick<Field, 'type' | 'element' | 'choices'>;

/** The error has no pointer, so the reader blames the cursor or the key that the value came from. */
export function unreadable(): never {
  throw new Problem(400, 'invalid_value', 'A value is not of the type of its field.');
}

export function ordinalKey(index: number): string {
  return String(index).padStart(5, '0');
}

/** Text whose code points sort as the value does, and that is equal only for equal values. */
export function sortKey({ type: own, element, choices }: TypedField, text: string): string {
  const type = element ?? own;
  if (choices) return choices.includes(text) ? ordinalKey(choices.indexOf(text)) : unreadable();
  if (NUMBER_TYPES.includes(type)) return decimalKey(text) ?? unreadable();
  if (type === 'date' || type === 'timestamp') return decimalKey(String(microsOf(text))) ?? unreadable();
  return type === 'boolean' ? text.charAt(0) : text;
}

/** By code points, as PostgreSQL's C collation and Lucene do. `<` alone puts an emoji before U+FFFD. NULL is last. */
export function compareKeys(a: string | null, b: string | null): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  let index = 0;
  while (a.charCodeAt(index) === b.charCodeAt(index)) index++;
  return (a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1);
}
