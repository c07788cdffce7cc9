import { formatNumber } from '../values/numbers';
import type { Result, Run } from './runs';

type Tone = 'green' | 'amber' | 'red' | 'plain';

export const STATUSES: Readonly<Record<Result['status'], readonly [words: string, tone: Tone]>> = {
  failed: ['Failed', 'red'],
  refused: ['Refused', 'red'],
  skipped: ['Skipped', 'amber'],
  succeeded: ['Succeeded', 'green'],
  pending: ['Not reached', 'plain'],
};

/** What needs attention comes first. */
export const STATUS_ORDER = Object.keys(STATUSES) as Result['status'][];

const STATES: Readonly<Record<Run['state'], readonly [words: string, tone: Tone]>> = {
  awaiting_approval: ['Awaiting approval', 'amber'],
  queued: ['Queued', 'plain'],
  running: ['Running', 'plain'],
  done: ['Done', 'green'],
  failed: ['Failed', 'red'],
  cancelled: ['Cancelled', 'plain'],
  rejected: ['Rejected', 'red'],
  expired: ['Expired', 'plain'],
};

/** The API's `done` says only that every record has a result, which must not look like success. */
export function stateWords({ state, counts, outdated }: Run): readonly [words: string, tone: Tone] {
  if (outdated && state === 'awaiting_approval') return ['Cannot go ahead', 'red'];
  if (state !== 'done' || counts.succeeded === counts.total) return STATES[state];
  return counts.succeeded > 0 ? ['Partly done', 'amber'] : ['Nothing done', 'red'];
}

/** Such as "2 refused, 27 succeeded". */
export function tally({ counts, finished_at: ended }: Run): string {
  return STATUS_ORDER.filter((status) => counts[status] > 0 && (ended || status !== 'pending'))
    .map((status) => `${formatNumber(counts[status])} ${STATUSES[status][0].toLowerCase()}`)
    .join(', ');
}
