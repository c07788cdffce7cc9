import type { Result } from '../../result.js';
import { asApplication, noTimes, removeWrites } from '../../rig/application.js';
import type { Bank } from '../../rig/bank.js';
import { median } from '../../timing.js';
import type { Work } from '../work.js';

const ROUNDS = 12;
const SETTINGS = ['on', 'off'];

/** The median milliseconds of an insert and of an update in each bank. The banks take turns. */
async function timeWrites(banks: readonly Bank[], commit: string): Promise<Record<'insert' | 'update', number>[]> {
  const lanes = banks.map((bank) => ({ bank, times: noTimes() }));
  for (let round = 0; round < ROUNDS; round++)
    for (const { bank, times } of lanes)
      await asApplication(bank, commit, (application) => application.takeTurn(times));
  return lanes.map(({ times }) => ({ insert: median(times.insert), update: median(times.update) }));
}

/** Both Backrooms are running, on the application's own two cores. The floor is the source apart with none. */
export const feedOverhead: Work = {
  name: 'feed-overhead',
  apart: true,
  async measure(rig) {
    const { bank } = await rig.apart();
    const floors = await bank.whileStopped(async () => {
      const found = [];
      for (const commit of SETTINGS) found.push(...(await timeWrites([bank], commit)));
      return found;
    });
    const results: Result[] = [];
    for (const [place, commit] of SETTINGS.entries()) {
      const [feed, triggers] = await timeWrites([bank, rig.bank], commit);
      for (const kind of ['insert', 'update'] as const) {
        const times = { ours: Number(feed?.[kind]), theirs: triggers?.[kind], floor: floors[place]?.[kind] };
        results.push({
          work: `Single-row ${kind} with the feed, synchronous_commit ${commit}`,
          against: 'Triggers',
          ...times,
        });
      }
    }
    return results;
  },
  restore: ({ bank, transactions }) => removeWrites(bank, transactions),
};
