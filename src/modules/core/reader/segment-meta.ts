import type { OpenSegment } from '../../../segments/request-segments.js';
import type { SegmentStatus } from '../../../segments/synchronizer.js';
import type { SegmentMeta } from '../../features/resources/resource-schemas.js';

/** How late a scheduled build may be, beyond twice its interval, before the segment stops counting as fresh. */
const GRACE_MS = 60_000;

/** `fresh` says whether the segment keeps the promise of its freshness. Evaluated directly, it always does. */
export function segmentMeta(
  { row, state, members }: Pick<OpenSegment, 'row' | 'state' | 'members'>,
  statuses: ReadonlyMap<string, SegmentStatus>,
  now: Date,
): SegmentMeta {
  const status = members && statuses.get(row.name);
  if (!status) return { name: row.name, state, fresh: true, as_of: now.toISOString() };
  const onTime = state === 'ready' && now.getTime() - status.asOf.getTime() < row.every_seconds * 2000 + GRACE_MS;
  return {
    name: row.name,
    state,
    fresh: status.caughtUp && (row.freshness === 'live' || onTime),
    as_of: status.asOf.toISOString(),
  };
}
