import { askBackroom, cursorTo } from '../reads/ask-backroom.js';
import { askAfter, askTables } from '../reads/ask-sql.js';
import type { Ask, Read } from '../reads/read.js';
import { checkSameRows } from '../reads/same-rows.js';
import type { Result } from '../result.js';
import type { Bank } from '../rig/bank.js';
import { READERS } from '../rig/readers.js';
import { race } from '../timing.js';
import { deepPage } from './deep-offset.js';
import type { Work } from './work.js';

async function lineUp(bank: Bank, read: Read): Promise<{ ours: Ask; floor: Ask }> {
  const { rows } = await askTables(bank, { ...read, page: Number(read.page) - 1 })();
  return {
    ours: askBackroom(bank, read, await cursorTo(bank, read)),
    floor: askAfter(bank, read, String(rows.at(-1)?.id)),
  };
}

export const deepCursor: Work = {
  name: 'deep-cursor',
  async check(rig) {
    for (const reader of READERS) {
      const read = deepPage(rig, reader);
      const { ours, floor } = await lineUp(rig.bank, read);
      await checkSameRows(read, ours, { 'the offset': askTables(rig.bank, read), floor });
    }
  },
  async measure(rig) {
    const results: Result[] = [];
    for (const reader of READERS) {
      const read = deepPage(rig, reader);
      const times = await race({
        ...(await lineUp(rig.bank, read)),
        theirs: askBackroom(rig.bank, { ...read, page: 1 }),
      });
      results.push({
        work: 'Deep page, by cursor',
        as: reader.name,
        against: 'Our first page',
        ...times,
        target: { within: 1.5 },
      });
    }
    return results;
  },
};
