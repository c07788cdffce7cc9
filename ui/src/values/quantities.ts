import {
  currencyCode,
  exponentOf,
  type Format,
  lacksCurrency,
  type MoneyFormat,
  movePoint,
  storedUnitOf,
  toShown,
  type Value,
} from '../../../src/ui-contract';
import { isLeftOut } from '../api/left-out';
import { formatNumber } from './numbers';

/** A number as it is read, and what it counts. */
export interface Quantity {
  readonly figure: string;
  readonly unit?: string;
}

const SHORT = new Intl.NumberFormat(undefined, { maximumFractionDigits: 1 });
const SIZES = ['kB', 'MB', 'GB', 'TB', 'PB', 'EB'];

const MILLISECONDS = { milliseconds: 1, seconds: 1000, minutes: 60_000, hours: 3_600_000, days: 86_400_000 } as const;
const PARTS = [
  ['d', MILLISECONDS.days],
  ['h', MILLISECONDS.hours],
  ['min', MILLISECONDS.minutes],
  ['s', MILLISECONDS.seconds],
  ['ms', 1],
] as const;

export function formatBytes(bytes: number): string {
  const power = Math.min(SIZES.length, Math.floor(Math.log10(Math.max(1, Math.abs(bytes) + 50)) / 3));
  if (Math.abs(bytes) < 1000) return `${SHORT.format(bytes)} ${bytes === 1 ? 'byte' : 'bytes'}`;
  return `${SHORT.format(bytes / 1000 ** power)} ${SIZES[power - 1] ?? ''}`;
}

/** Such as "1 h 30 min". Hours are not made into days, since 40 hours of work are not "1 d 16 h". */
function formatLength(count: number, unit: keyof typeof MILLISECONDS): string {
  const parts = PARTS.slice(unit === 'hours' ? 1 : 0);
  let left = Math.round(Math.abs(count) * MILLISECONDS[unit]);
  const words = parts.flatMap(([name, length]) => {
    const whole = Math.floor(left / length);
    left -= whole * length;
    return whole > 0 ? `${formatNumber(whole)} ${name}` : [];
  });
  const nothing = `0 ${PARTS.find(([, length]) => length === MILLISECONDS[unit])?.[0] ?? ''}`;
  return words.length > 0 ? (count < 0 ? '-' : '') + words.slice(0, 3).join(' ') : nothing;
}

/** Whether a number's decimals depend on a currency that is not known. */
export function isUnscaled(format: Format | undefined, currency: Value | undefined): boolean {
  return lacksCurrency(format, isLeftOut(currency) ? undefined : currency);
}

function amountOf(stored: string, format: MoneyFormat, currency: Value | undefined): Quantity {
  if (isUnscaled(format, currency)) return { figure: formatNumber(stored), unit: storedUnitOf(format) };
  const unit = currencyCode(format, currency);
  const [shown, places] = [toShown(stored, format, currency), exponentOf(unit)];
  return { figure: formatNumber(places === undefined ? shown : movePoint(shown, 0, places)), unit };
}

/** A stored number under its format. Money and percentages keep every digit; a size or a duration is rounded. */
export function quantityOf(stored: string, format: Format | undefined, currency?: Value): Quantity {
  const number = Number(stored);
  if (format?.kind === 'money') return amountOf(stored, format, currency);
  if (format?.kind === 'percent') return { figure: `${formatNumber(movePoint(toShown(stored, format), 0))}%` };
  if (!Number.isFinite(number) || Math.abs(number) > Number.MAX_SAFE_INTEGER) return { figure: formatNumber(stored) };
  if (format?.kind === 'duration') return { figure: formatLength(number, format.unit) };
  return { figure: format?.kind === 'bytes' ? formatBytes(number) : formatNumber(stored) };
}

export function quantityWords({ figure, unit }: Quantity): string {
  return unit ? `${figure} ${unit}` : figure;
}

/** What a number that is typed for a field counts. */
export function typedUnitOf(format: Format | undefined, currency?: Value): string | undefined {
  if (format?.kind === 'money') return currencyCode(format, currency);
  if (format?.kind === 'duration') return format.unit;
  return format?.kind === 'percent' ? '%' : format?.kind === 'bytes' ? 'bytes' : undefined;
}
