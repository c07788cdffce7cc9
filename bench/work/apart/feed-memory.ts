import { LARGE } from '../../rig/rules.js';
import type { Work } from '../work.js';

/** Receipts are the children in a live rule, so the feed keeps the link of each at home. */
export const feedMemory: Work = {
  name: 'feed-memory',
  apart: true,
  async measure(rig) {
    const { bank } = await rig.apart();
    const rows = Math.round(rig.transactions / 3);
    await bank.whileStopped(async () => undefined);
    await bank.peakMemory();
    await bank.query(
      `INSERT INTO receipts (file_name, size_bytes, source, transaction_id)
       SELECT file_name, size_bytes, source, id FROM (SELECT file_name, size_bytes, source FROM receipts LIMIT 1) model,
         generate_series(1, $1::integer) id`,
      [rows],
    );
    const size = await bank.freshSize(LARGE.name);
    const truth = Number(await bank.value(`SELECT count(*) FROM (${LARGE.ids}) members`));
    if (size !== truth) throw new Error(`The segment has ${size} members, not ${truth}.`);
    const work = `Peak memory, following a transaction of ${rows.toLocaleString('en')} rows`;
    return [{ work, ours: (await bank.peakMemory()) / 1e6, unit: 'MB', target: { underMb: 250 } }];
  },
};
