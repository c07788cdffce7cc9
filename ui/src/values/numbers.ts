import type { DecimalMark } from '../../../src/ui-contract';
import type { Count } from '../api/types';

const WHOLE = new Intl.NumberFormat();
const COMPACT = new Intl.NumberFormat(undefined, { notation: 'compact', maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 2 });

export const DECIMAL_MARK: DecimalMark = WHOLE.format(0.5).includes(',') ? ',' : '.';

/** Groups the digits as the browser's locale does, and neither drops nor adds one. */
export function formatNumber(digits: string | number): string {
  const [, sign = '', whole, fraction] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(String(digits)) ?? [];
  if (whole === undefined) return String(digits);
  return sign + WHOLE.format(BigInt(whole)) + (fraction ? DECIMAL_MARK + fraction : '');
}

export function formatCompact({ count, accuracy }: Count): string {
  const digits = (count < 10_000 && accuracy !== 'estimate' ? WHOLE : COMPACT).format(count);
  return { exact: digits, estimate: `~${digits}`, at_least: `${digits}+` }[accuracy];
}

/** An estimate is rounded, so that it cannot be taken for a total. */
export function formatCount({ count, accuracy }: Count): string {
  if (accuracy === 'estimate') return `about ${ROUGH.format(count)}`;
  return WHOLE.format(count) + (accuracy === 'at_least' ? '+' : '');
}

export function formatRecords(count: Count): string {
  return `${formatCount(count)} ${count.count === 1 && count.accuracy === 'exact' ? 'record' : 'records'}`;
}

/** Such as "1 row" or "1,200 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(count)} ${count === 1 ? noun : plural}`;
}
