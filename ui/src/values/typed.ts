import { type FieldType, NUMBER_TYPES, parseTypedNumber } from '../../../src/ui-contract';
import { DECIMAL_MARK } from './numbers';

/** A value that was typed, as it travels. A blank has neither a value nor a fault. */
export function readTyped(text: string, type: FieldType): { readonly value?: string; readonly fault?: string } {
  if (text.trim() === '') return {};
  if (type === 'uuid')
    return /^[\da-f]{32}$/i.test(text.trim().replaceAll('-', ''))
      ? { value: text.trim() }
      : { fault: 'Enter a whole UUID.' };
  if (!NUMBER_TYPES.includes(type)) return { value: text };
  const isWhole = type === 'integer' || type === 'bigint';
  // In a whole number, a mark before three digits can only be grouping them.
  const value = parseTypedNumber(text, isWhole ? (text.includes(',') ? '.' : ',') : DECIMAL_MARK);
  if (value === undefined || (isWhole && /\.0*[1-9]/.test(value)))
    return { fault: isWhole ? 'Enter a whole number.' : 'Enter a number.' };
  return { value };
}
