import { setTimeout as sleep } from 'node:timers/promises';
import type { Bank } from '../../rig/bank.js';
import { race } from '../../timing.js';
import type { Work } from '../work.js';

const WRITES_A_SECOND = 200;
const TWINS = ['live', 'scheduled'] as const;

/** Each write is sent when it is due, whether or not the last was answered. It moves a row in or out of a live segment. */
async function writeSteadily(bank: Bank, rows: number, signal: AbortSignal): Promise<void> {
  const [start, writes] = [performance.now(), [] as Promise<unknown>[]];
  while (!signal.aborted) {
    const id = 1 + ((writes.length * 7919) % rows);
    writes.push(bank.query('UPDATE transactions SET vat = CASE WHEN vat IS NULL THEN 2 END WHERE id = $1', [id]));
    await sleep(Math.max(0, start + (writes.length * 1000) / WRITES_A_SECOND - performance.now()));
  }
  await Promise.all(writes);
}

/**
 * A live segment and a scheduled one hold the same rows, which the writes do not touch. The feed logs those writes for
 * other segments, so the two reads differ only in that the live one waits for it.
 */
export const feedWait: Work = {
  name: 'feed-wait',
  apart: true,
  async measure(rig) {
    const { bank } = await rig.apart();
    const filter_group = {
      conditional: 'and',
      expressions: [{ property: 'risk_level', operator: 'eq', values: ['high'] }],
    };
    for (const name of TWINS) {
      const segment = { name, resource: 'organizations', filter_group, freshness: name };
      await bank.api('POST', '/api/segments?wait=true', segment);
    }
    const counts = { reads: 0, stale: 0 };
    const read = (segment: string) => async () => {
      const path = '/api/resources/organizations/query';
      const { meta } = await bank.api<{ meta: { segment: { fresh: boolean } } }>('POST', path, { segment });
      if (segment !== 'live') return;
      counts.reads++;
      if (!meta.segment.fresh) counts.stale++;
    };
    const stop = new AbortController();
    const writing = writeSteadily(bank, rig.transactions, stop.signal);
    const times = await race({ live: read('live'), scheduled: read('scheduled') }).finally(() => stop.abort());
    await writing;
    for (const name of TWINS) await bank.api('DELETE', `/api/segments/${name}`);
    const work = `Waiting for the feed, under ${WRITES_A_SECOND} writes a second (${counts.stale} of ${counts.reads} reads stale)`;
    return [{ work, ours: times.live - times.scheduled, floor: times.scheduled, target: { underMs: 2 } }];
  },
};
