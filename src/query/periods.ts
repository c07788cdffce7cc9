import { DateTime } from 'luxon';
import { type Span, startOfDay, toInstant } from './instants.js';

type CalendarUnit = 'week' | 'month' | 'quarter' | 'year';

const UNITS: readonly CalendarUnit[] = ['week', 'month', 'quarter', 'year'];
const ROLLING = /^(last|next)_([1-9]\d{0,4})_(hours|days)$/;

/** Calendar periods: a unit, and how many of them back from the current one. Weeks start on Monday. */
const CALENDAR = new Map<string, readonly [CalendarUnit | 'day', number]>([
  ['today', ['day', 0]],
  ['yesterday', ['day', 1]],
  ...UNITS.flatMap((unit) => [[`this_${unit}`, [unit, 0]] as const, [`previous_${unit}`, [unit, 1]] as const]),
]);

export const PERIOD_NAMES: readonly string[] = [
  ...CALENDAR.keys(),
  'past',
  'future',
  'last_N_hours',
  'last_N_days',
  'next_N_hours',
  'next_N_days',
];

/** The calendar day of a local time, as a UTC value, where adding days knows no clock changes. */
function dayOf({ year, month, day }: DateTime): DateTime {
  return DateTime.utc(year, month, day);
}

function calendarDays(period: string, now: DateTime): [DateTime, DateTime] | undefined {
  const [unit, back = 0] = CALENDAR.get(period) ?? [];
  if (!unit) return undefined;
  const first = dayOf(now)
    .startOf(unit)
    .minus({ [unit]: back });
  return [first, first.plus({ [unit]: 1 })];
}

function rollingTimes(period: string, now: DateTime): [DateTime, DateTime] | undefined {
  const [, side, count, unit] = ROLLING.exec(period) ?? [];
  if (!unit) return undefined;
  const length = { [unit]: Number(count) };
  return side === 'last' ? [now.minus(length), now] : [now, now.plus(length)];
}

/** The instants of a period, or nothing for an unknown one. */
export function periodInstants(period: string, at: Date, zone: string): Span | undefined {
  // A `Date` stops at milliseconds. Rounding up keeps a row written in the same one in the past.
  const now = DateTime.fromMillis(at.getTime() + 1, { zone });
  if (period === 'past') return { to: toInstant(now) };
  if (period === 'future') return { from: toInstant(now) };
  const days = calendarDays(period, DateTime.fromJSDate(at, { zone }));
  const [from, to] = days?.map((day) => startOfDay(day, zone)) ?? rollingTimes(period, now) ?? [];
  return from && to && { from: toInstant(from), to: toInstant(to) };
}

/** The days that a period touches. Today is neither in the `past` nor in the `future`. */
export function periodDates(period: string, at: Date, zone: string): Span | undefined {
  const now = DateTime.fromJSDate(at, { zone });
  const format = (day: DateTime): string => day.toISODate() ?? '';
  const after = (time: DateTime): DateTime => dayOf(time).plus({ days: 1 });
  if (period === 'past') return { to: format(now) };
  if (period === 'future') return { from: format(after(now)) };
  const times = rollingTimes(period, now);
  const [from, to] = times ? [times[0], after(times[1])] : (calendarDays(period, now) ?? []);
  return from && to && { from: format(from), to: format(to) };
}
