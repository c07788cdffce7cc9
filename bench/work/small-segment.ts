import { askTables } from '../reads/ask-sql.js';
import { contest, forest } from '../reads/contest.js';
import { SMALL } from '../rig/rules.js';

export const smallSegment = contest({
  name: 'small-segment',
  title: 'Page + count, small segment',
  read: (_rig, reader) => ({ resource: SMALL.resource, segment: SMALL, counted: true, reader }),
  rivals: [
    forest({ faster: 15 }),
    { name: 'Subquery, bare SQL', target: { faster: 10 }, ask: ({ bank }, read) => askTables(bank, read) },
  ],
});
