export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const YEAR = 365 * DAY;

const HISTORY = 3 * YEAR;
/** 1970-01-04 was a Sunday. */
const QUIETEST_OF_THE_WEEK = 3 * DAY;

export interface Timeline {
  readonly now: number;
  /** The time at a position in the bank's history, from 0 to 1. Later positions give later times, never past `now`. */
  at(position: number): number;
  /** The time, or NULL if it has not come yet. */
  ifPast(time: number): number | null;
}

export function createTimeline(now: number): Timeline {
  let end = now + 7 * DAY;
  while (toOfficeHours(end) > now) end -= HOUR / 60;
  return {
    now,
    at: (position) => Math.floor(toOfficeHours(end - (1 - position) * HISTORY)),
    ifPast: (time) => (time <= now ? time : null),
  };
}

/** Moves evenly spread times away from nights and weekends, keeping their order. */
function toOfficeHours(time: number): number {
  return thinOut(thinOut(time, 7 * DAY, QUIETEST_OF_THE_WEEK, 0.5), DAY, 0, 0.6);
}

function thinOut(time: number, period: number, quietest: number, strength: number): number {
  const radian = period / (2 * Math.PI);
  return time + strength * radian * Math.sin((time - quietest) / radian);
}
