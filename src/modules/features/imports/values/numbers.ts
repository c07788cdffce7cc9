import { type DecimalMark, parseTypedNumber } from '../../../../query/typed-number.js';
import { digitsOf } from '../../../core/writer/values/compare.js';

/** A number such as `1,234` or `1.234`, whose mark could separate either thousands or decimals. */
const EITHER_WAY = /^-?[1-9]\d{0,2}([.,])\d{3}$/;
const EXPONENT = /^([-+]?\d+(?:[.,]\d+)?)(e[-+]?\d+)$/i;
const CURRENCY = /^([-+−(]?) ?[$€£¥] ?| ?[$€£¥](?=[-)]?$)/;

/** Removes a currency sign, and turns an accountant's `(5)` or `5-` into `-5`. */
function bare(text: string): string {
  return text.replace(CURRENCY, '$1').replace(/^\(([^-−+].*)\)$|^([^-−+].*)-$/, '-$1$2');
}

/** The mark in a number that reads both ways. */
export function doubtfulMark(text: string): DecimalMark | undefined {
  return EITHER_WAY.exec(bare(text).replace(/^[-+−] ?/, '-'))?.[1] as DecimalMark | undefined;
}

export function readNumber(text: string, mark: DecimalMark): string | undefined {
  const [, mantissa, exponent] = EXPONENT.exec(text) ?? [];
  return mantissa ? `${mantissa.replace(',', '.')}${exponent}` : parseTypedNumber(bare(text), mark);
}

/** The decimal mark, if this number can be read with only one. */
export function markShownBy(text: string): DecimalMark | undefined {
  const last = /[.,](?=[^.,]*$)/.exec(text)?.[0] as DecimalMark | undefined;
  const read = last && !doubtfulMark(text) ? readNumber(text, last) : undefined;
  if (read === undefined) return undefined;
  return read.includes('.') ? last : last === '.' ? ',' : '.';
}

/** Workbooks hold binary fractions, so 12.3 is stored as 12.300000000000001. Real digits are all kept. */
export function withoutNoise(digits: string): string {
  const length = digits.length > 16 ? (digitsOf(digits)?.digits.length ?? 0) : 0;
  const value = Number(digits);
  if (length <= 15 || length > 17 || Number.isInteger(value)) return digits;
  const shown = value.toPrecision(15);
  return String(Math.abs(Number(shown) - value) <= Math.abs(value) * Number.EPSILON ? Number(shown) : value);
}
