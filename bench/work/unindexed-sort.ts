import { contest, forest } from '../reads/contest.js';

export const unindexedSort = contest({
  name: 'unindexed-sort',
  title: 'Sort on a column with no index',
  read: (_rig, reader) => ({ resource: 'transactions', sort: 'amount', reader }),
  rivals: [forest({ faster: 5 })],
});
