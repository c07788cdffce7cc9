/** `units` × 10^-`scale`. The scale is never negative. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;
/** PostgreSQL's order: NaN is above all else. */
const NOT_FINITE = new Map([
  ['-Infinity', '0'],
  ['Infinity', '4'],
  ['NaN', '5'],
]);
const EXPONENT_BIAS = 500_000;

/** Undefined for NaN and the infinities. */
export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const scale = fraction.length - Number(exponent);
  const units = BigInt(`${sign}${whole}${fraction}`);
  return scale < 0 ? { units: units * 10n ** BigInt(-scale), scale: 0 } : { units, scale };
}

export function printDecimal({ units, scale }: Decimal): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

/** The number in units of 10^-`scale`, rounded down. */
export function floorAt(number: Decimal, scale: number): bigint {
  if (number.scale <= scale) return number.units * 10n ** BigInt(scale - number.scale);
  const divisor = 10n ** BigInt(number.scale - scale);
  return number.units / divisor - (number.units % divisor < 0n ? 1n : 0n);
}

export function ceilAt({ units, scale: own }: Decimal, scale: number): bigint {
  return -floorAt({ units: -units, scale: own }, scale);
}

/** Text that sorts as the number does, and is the same for equal numbers however they are written. */
export function decimalKey(text: string): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (whole + fraction === '') return NOT_FINITE.get(text);
  const significant = (whole + fraction).replace(/^0+/, '');
  if (significant === '') return '2';
  const magnitude = significant.length - fraction.length + Number(exponent) + EXPONENT_BIAS;
  const key = String(magnitude) + significant.replace(/(?<!0)0+$/, '');
  // Below zero the order is reversed. The last character puts -0.12 after -0.123.
  return sign === '-' ? `1${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `3${key}`;
}
