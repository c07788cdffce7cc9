import { contest, forest } from '../reads/contest.js';

export const firstPage = contest({
  name: 'first-page',
  title: 'First page, two relations',
  read: (_rig, reader) => ({ resource: 'transactions', reader }),
  rivals: [forest({ faster: 2 })],
});
