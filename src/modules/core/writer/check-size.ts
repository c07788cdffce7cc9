import type { Field, Size } from '../../../catalog/model.js';
import { invalidValue } from '../../../catalog/resolve/values.js';
import { quote } from '../../../query/problem.js';
import { digitsOf } from './compare.js';

const INTEGER_BITS: Readonly<Record<string, number>> = { smallint: 16, integer: 32 };

function misfitOfNumber(text: string, { precision, scale }: Size): string | undefined {
  const number = digitsOf(text);
  if (!number?.digits || scale === undefined) return undefined;
  if (-number.exponent > scale) {
    return scale > 0 ? `at most ${scale} decimal places` : scale === 0 ? 'no decimals' : `multiples of ${10 ** -scale}`;
  }
  if (precision === undefined || number.digits.length + number.exponent <= precision - scale) return undefined;
  return precision > scale
    ? `at most ${precision - scale} digits before the decimal point`
    : `numbers below ${10 ** (precision - scale)}`;
}

function misfitOf({ type, element, source }: Field, text: string): string | undefined {
  const size = (source.kind === 'column' && source.size) || {};
  if (size.length !== undefined && text.length > size.length && Array.from(text).length > size.length) {
    return `at most ${size.length} characters`;
  }
  const kind = element ?? type;
  const bits = kind === 'integer' ? INTEGER_BITS[source.sqlType.replace('[]', '')] : undefined;
  if (bits && BigInt.asIntN(bits, BigInt(text)) !== BigInt(text)) {
    return `a whole number from ${-(2 ** (bits - 1))} to ${2 ** (bits - 1) - 1}`;
  }
  if (kind === 'decimal' || kind === 'float') return misfitOfNumber(text, size);
  const fraction = kind === 'timestamp' || kind === 'time' ? (/\.(\d*[1-9])/.exec(text)?.[1] ?? '') : '';
  if (size.scale === undefined || fraction.length <= size.scale) return undefined;
  return size.scale === 0 ? 'whole seconds' : `at most ${size.scale} decimal places of a second`;
}

/** Refuses canonical text that the column cannot hold, or that PostgreSQL would round or cut without a word. */
export function checkSize(field: Field, text: string): string {
  const misfit = misfitOf(field, text);
  if (misfit === undefined) return text;
  throw invalidValue(`${quote(field.name)} takes ${misfit}.`, undefined);
}
