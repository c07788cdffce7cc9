import { DateTime } from 'luxon';

/** From `from`, included, to `to`, left out. A missing end is open. */
export interface Span {
  readonly from?: string;
  readonly to?: string;
}

const DATE = /^\d{4}-\d{2}-\d{2}$/;
const CLOCK = /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
const TIMESTAMP =
  /^(\d{4}-\d{2}-\d{2})[T ](\d{2}:\d{2}(?::\d{2})?)(?:(?<=:\d{2}:\d{2})[.,](\d{1,6})0*)? ?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?$/i;

/** The form in which timestamps travel: UTC, with six digits of fraction. */
export function toInstant(time: DateTime, micros = String(time.millisecond * 1000).padStart(6, '0')): string {
  const { year, month, day, hour, minute, second } = time.toUTC();
  const pad = (value: number): string => String(value).padStart(2, '0');
  return `${String(year).padStart(4, '0')}-${pad(month)}-${pad(day)}T${pad(hour)}:${pad(minute)}:${pad(second)}.${micros}Z`;
}

export function isPlainDate(text: string): boolean {
  // `Date` takes 30 February as a day of March.
  return DATE.test(text) && !text.startsWith('0000') && new Date(text).getUTCDate() === Number(text.slice(8));
}

/** A timestamp with no offset is read in `zone`. The fraction never passes through a clock type. */
export function parseInstant(text: string, zone: string): string | undefined {
  const [, date, time, fraction = '', offset = ''] = TIMESTAMP.exec(text) ?? [];
  if (date === undefined || !isPlainDate(date)) return undefined;
  // An import reads several for each row, and most need no calendar.
  if (offset === 'Z' && CLOCK.test(time ?? '')) return `${date}T${time}.${fraction.padEnd(6, '0')}Z`;
  const parsed = DateTime.fromISO(`${date}T${time}${offset.toUpperCase()}`, { zone: offset ? 'utc' : zone });
  return parsed.isValid ? toInstant(parsed, fraction.padEnd(6, '0')) : undefined;
}

/** The whole of a calendar day, which lasts 23 or 25 hours when the clocks change. */
export function daySpan(date: string, zone: string): Required<Span> {
  const day = DateTime.fromISO(date, { zone: 'utc' });
  return { from: toInstant(startOfDay(day, zone)), to: toInstant(startOfDay(day.plus({ days: 1 }), zone)) };
}

/** The first instant in `zone` of the calendar day that `day` shows, even where midnight is skipped or repeated. */
export function startOfDay({ year, month, day }: DateTime, zone: string): DateTime {
  const midnight = DateTime.fromObject({ year, month, day }, { zone });
  return DateTime.min(midnight, ...midnight.getPossibleOffsets());
}
