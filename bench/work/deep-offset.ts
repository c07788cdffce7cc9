import { contest, forest } from '../reads/contest.js';
import { PER_PAGE, type Read } from '../reads/read.js';
import type { Reader } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';

/** A sixth of the way down the table, which is offset 500,000 at full scale. */
export function deepPage({ transactions }: Rig, reader: Reader): Read {
  return { resource: 'transactions', reader, page: Math.round(transactions / 6 / PER_PAGE) + 1 };
}

export const deepOffset = contest({
  name: 'deep-offset',
  title: 'Deep page, by offset',
  read: deepPage,
  rivals: [forest({ faster: 10 })],
});
