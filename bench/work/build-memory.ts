import type { Result } from '../result.js';
import type { Bank, SegmentState } from '../rig/bank.js';
import type { Work } from './work.js';

const NAME = 'a-third-of-all';

async function measureBuild(bank: Bank, transactions: number, setting = ''): Promise<Result[]> {
  const members = Math.round(transactions / 3);
  // A new process, so that the figure does not depend on which work ran before.
  await bank.whileStopped(async () => undefined);
  await bank.peakMemory();
  const { size, error } = await bank.api<SegmentState>('POST', '/api/segments?wait=true', {
    name: NAME,
    resource: 'transactions',
    filter_group: { conditional: 'and', expressions: [{ property: 'id', operator: 'lte', values: [members] }] },
  });
  if (size !== members) throw new Error(`The segment has ${size} members, not ${members}. ${error ?? ''}`);
  const work = `Peak memory, building a segment of ${members.toLocaleString('en')}${setting}`;
  return [{ work, ours: (await bank.peakMemory()) / 1e6, unit: 'MB', target: { underMb: 250 } }];
}

export const buildMemory: Work = {
  name: 'build-memory',
  measure: ({ bank, transactions }) => measureBuild(bank, transactions),
  async restore({ bank }) {
    if ((await bank.segments()).some(({ name }) => name === NAME)) await bank.api('DELETE', `/api/segments/${NAME}`);
  },
};

export const buildMemoryApart: Work = {
  name: 'build-memory-apart',
  apart: true,
  measure: async (rig) => measureBuild((await rig.apart()).bank, rig.transactions, ', home apart'),
};
