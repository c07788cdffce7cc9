export type DecimalMark = '.' | ',';

const PLAIN = /^\d*$/;
/** In threes, or as in India: in twos before the last three. */
const GROUPED = /^[1-9]\d{0,2}([ .,])(?:(?:\d{3}\1)*|(?:\d{2}\1)+)\d{3}$/;

function readWith(text: string, mark: DecimalMark): string | undefined {
  const [whole = '', fraction = '', extra] = text.split(mark);
  if (extra !== undefined || !PLAIN.test(fraction) || whole + fraction === '') return undefined;
  if (!PLAIN.test(whole) && !GROUPED.test(whole)) return undefined;
  return (whole.replace(/\D/g, '').replace(/^0+/, '') || '0') + (fraction && `.${fraction}`);
}

/**
 * A number as people write it (`1 234,50`, `1,234.50`, `1'234.50`) as plain digits, or nothing if it is not one.
 * `mark` settles only what reads both ways, such as `1,234`.
 */
export function parseTypedNumber(typed: string, mark: DecimalMark): string | undefined {
  const signed = typed.trim().replace(/[\s'’]/g, ' ');
  const text = signed.replace(/^[-+−] ?/, '');
  const digits = readWith(text, mark) ?? readWith(text, mark === '.' ? ',' : '.');
  return digits !== undefined && /^[-−]/.test(signed) ? `-${digits}` : digits;
}
