import { acrossSources } from './apart/across-sources.js';
import { feedMemory } from './apart/feed-memory.js';
import { feedOverhead } from './apart/feed-overhead.js';
import { feedWait } from './apart/feed-wait.js';
import { segmentsApart } from './apart/segments-apart.js';
import { buildMemory, buildMemoryApart } from './build-memory.js';
import { captureOverhead } from './capture-overhead.js';
import { catchUp } from './catch-up.js';
import { deepCursor } from './deep-cursor.js';
import { deepOffset } from './deep-offset.js';
import { exportRows } from './export.js';
import { firstPage } from './first-page.js';
import { forestBridge } from './forest-bridge.js';
import { importRows } from './import.js';
import { largeSegment } from './large-segment.js';
import { mediumSegment } from './medium-segment.js';
import { mirror } from './mirror.js';
import { indexedSearch, search, searchWord } from './search.js';
import { segmentGrowth } from './segment-growth.js';
import { smallSegment } from './small-segment.js';
import { unindexedSort } from './unindexed-sort.js';
import type { Work } from './work.js';

/** In the order that they run. Those that write come last, so that reads meet the tables as they were seeded. */
export const ALL_WORK: readonly Work[] = [
  smallSegment,
  mediumSegment,
  largeSegment,
  segmentGrowth,
  forestBridge,
  firstPage,
  deepOffset,
  deepCursor,
  unindexedSort,
  search,
  searchWord,
  indexedSearch,
  mirror,
  exportRows,
  catchUp,
  captureOverhead,
  buildMemory,
  importRows,
  segmentsApart,
  acrossSources,
  feedWait,
  feedOverhead,
  buildMemoryApart,
  feedMemory,
];
