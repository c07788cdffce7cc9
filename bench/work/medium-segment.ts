import { contest, forest } from '../reads/contest.js';
import { MEDIUM } from '../rig/rules.js';

export const mediumSegment = contest({
  name: 'medium-segment',
  title: 'Page + count, medium segment',
  read: (_rig, reader) => ({ resource: MEDIUM.resource, segment: MEDIUM, counted: true, reader }),
  rivals: [forest({ faster: 100 })],
});
