import { IANAZone } from 'luxon';

const DAY_MS = 86_400_000;

/**
 * Returns a function from a local date and time to its instants in the zone: one, or none or two when the clocks
 * changed. Intl is slow, so the offsets are cached for each day.
 */
export function clockReader(timeZone: string): (date: string, time: string) => string[] {
  const zone = IANAZone.create(timeZone);
  const days = new Map<string, number[]>();
  return (date, time) => {
    const midnight = Date.parse(`${date}T00:00Z`);
    const offsets = days.get(date) ?? [...new Set([-1, 2].map((away) => zone.offset(midnight + away * DAY_MS)))];
    days.set(date, offsets);
    const shown = Date.parse(`${date}T${time.slice(0, 8)}Z`);
    if (Number.isNaN(shown)) return [];
    return offsets
      .map((offset) => ({ offset, at: Math.round(shown - offset * 60_000) }))
      .filter(({ offset, at }) => offsets.length === 1 || zone.offset(at) === offset)
      .map(({ at }) => `${new Date(at).toISOString().slice(0, -5)}${time.slice(8).padEnd(1, '.').padEnd(7, '0')}Z`);
  };
}
