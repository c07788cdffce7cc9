import { askForest } from '../reads/ask-forest.js';
import { contest, forest } from '../reads/contest.js';
import { LARGE } from '../rig/rules.js';

export const largeSegment = contest({
  name: 'large-segment',
  title: 'Page + count, large segment',
  read: (_rig, reader) => ({ resource: LARGE.resource, segment: LARGE, counted: true, reader }),
  rivals: [
    forest({ faster: 100 }),
    { name: 'Forest, IDs cached', target: { faster: 100 }, ask: (rig, read) => askForest(rig, read, true) },
  ],
});
