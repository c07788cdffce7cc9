import { micros } from './values.js';

const HOUR = 3_600_000;
const formats = new Map();

/** The date that a calendar in `zone` shows at an instant, in milliseconds. */
function dayAt(instant, zone) {
  if (!formats.has(zone)) formats.set(zone, new Intl.DateTimeFormat('sv-SE', { timeZone: zone }));
  return formats.get(zone).format(instant);
}

export const dayOf = (timestamp, zone) => dayAt(Number(micros(timestamp) / 1000n), zone);

/** The first day of a named period, and the first day after it. */
function calendarRange(period, today) {
  const [year, month, day] = today.split('-').map(Number);
  const date = (months, days) => new Date(Date.UTC(year, months, days)).toISOString().slice(0, 10);
  const monday = day - ((new Date(today).getUTCDay() + 6) % 7);
  const starts = {
    day: (n) => date(month - 1, day + n),
    week: (n) => date(month - 1, monday + 7 * n),
    month: (n) => date(month - 1 + n, 1),
    quarter: (n) => date(3 * (Math.floor((month - 1) / 3) + n), 1),
    year: (n) => date(12 * n, 1),
  };
  const [which, unit] = ({ today: 'this_day', yesterday: 'previous_day' }[period] ?? period).split('_');
  const offset = which === 'this' ? 0 : -1;
  return [starts[unit](offset), starts[unit](offset + 1)];
}

export function isWithin(type, value, period, { now, zone }) {
  const today = dayAt(now, zone);
  const isDate = type === 'date';
  const instant = (milliseconds) => BigInt(milliseconds) * 1000n;
  if (period === 'past') return isDate ? value < today : micros(value) < instant(now);
  if (period === 'future') return isDate ? value > today : micros(value) >= instant(now);
  const rolling = /^(last|next)_(\d+)_(hours|days)$/.exec(period);
  if (rolling) {
    const length = Number(rolling[2]) * (rolling[3] === 'days' ? 24 : 1) * HOUR;
    const [from, to] = rolling[1] === 'last' ? [now - length, now] : [now, now + length];
    if (isDate) return dayAt(from, zone) <= value && value <= dayAt(to - 1, zone);
    return instant(from) <= micros(value) && micros(value) < instant(to);
  }
  const [first, after] = calendarRange(period, today);
  const day = isDate ? value : dayOf(value, zone);
  return first <= day && day < after;
}
