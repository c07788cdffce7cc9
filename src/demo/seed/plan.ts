import { type Country, createCountries } from './countries.js';
import type { Weighted } from './dice.js';
import { createTimeline, type Timeline } from './timeline.js';

/** The scale of a bank with 623,380 memberships and 3,000,000 transactions. */
export const FULL_SCALE = 15;

/** Any smaller, and some queues would be empty. */
const SMALLEST_SCALE = 0.01;

/** All that a row depends on, besides its id. */
export interface Plan {
  readonly timeline: Timeline;
  readonly countries: Weighted<Country>;
  readonly organizations: number;
  readonly memberships: number;
  readonly accounts: number;
  readonly cards: number;
  readonly transactions: number;
  readonly transfers: number;
  readonly tickets: number;
  /** Organizations whose owner is in the due diligence queue. */
  readonly escalations: number;
}

export function planBank(scale: number, now: Date): Plan {
  const share = Math.max(scale, SMALLEST_SCALE) / FULL_SCALE;
  const sized = (full: number): number => Math.round(full * share);
  return {
    timeline: createTimeline(now.getTime()),
    countries: createCountries(),
    organizations: sized(250_000),
    memberships: sized(623_380),
    accounts: sized(310_000),
    cards: sized(400_000),
    transactions: sized(3_000_000),
    transfers: sized(300_000),
    tickets: sized(90_000),
    // Shrinks more slowly than the rest, so that a small bank still has a queue worth opening.
    escalations: Math.round(67 * Math.sqrt(share)),
  };
}

/** Where the nth of `total` events falls in the bank's history. The pace picks up as customers join. */
export function activityPosition(id: number, total: number, jitter: number): number {
  return 0.03 + 0.97 * Math.sqrt((id - jitter) / total);
}
