import { askBackroom } from '../reads/ask-backroom.js';
import { askFloor, askTables } from '../reads/ask-sql.js';
import type { Read } from '../reads/read.js';
import { checkSameRows } from '../reads/same-rows.js';
import type { Result } from '../result.js';
import { READERS } from '../rig/readers.js';
import { LARGE } from '../rig/rules.js';
import { race } from '../timing.js';
import type { Work } from './work.js';

const READS = READERS.map((reader): Read => ({ resource: LARGE.resource, segment: LARGE, reader }));

export const segmentGrowth: Work = {
  name: 'segment-growth',
  async check(rig) {
    for (const bank of [rig.bank, await rig.tenth()]) {
      for (const read of READS)
        await checkSameRows(read, askBackroom(bank, read), { 'the rule': askTables(bank, read) });
    }
  },
  async measure(rig) {
    const results: Result[] = [];
    for (const read of READS) {
      const runs = {
        ours: askBackroom(rig.bank, read),
        theirs: askBackroom(await rig.tenth(), read),
        floor: await askFloor(rig.bank, read),
      };
      // The smaller bank's process has served nothing yet, and a cold one would flatter the larger.
      await race({ theirs: runs.theirs });
      results.push({
        work: "The large segment's page, at 10x the data",
        as: read.reader.name,
        against: 'Ours, on a tenth',
        ...(await race(runs)),
        target: { within: 1.5 },
      });
    }
    return results;
  },
};
