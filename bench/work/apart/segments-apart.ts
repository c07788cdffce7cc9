import { askBackroom } from '../../reads/ask-backroom.js';
import { checkSameRows } from '../../reads/same-rows.js';
import type { Result } from '../../result.js';
import { READERS } from '../../rig/readers.js';
import { RULES } from '../../rig/rules.js';
import { race } from '../../timing.js';
import type { Work } from '../work.js';

export const segmentsApart: Work = {
  name: 'segments-apart',
  apart: true,
  async measure(rig) {
    const { bank } = await rig.apart();
    const results: Result[] = [];
    for (const segment of RULES) {
      for (const reader of READERS) {
        const read = { resource: segment.resource, segment, counted: true, reader };
        const [ours, theirs] = [askBackroom(bank, read), askBackroom(rig.bank, read)];
        await checkSameRows(read, ours, { 'one database': theirs });
        const work = `Page + count, home apart (${(await ours()).count?.toLocaleString('en')} rows)`;
        const times = await race({ ours, theirs });
        results.push({ work, as: reader.name, against: 'One database', ...times, target: { within: 1.5 } });
      }
    }
    return results;
  },
};
