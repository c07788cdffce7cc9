import type { ChangeFeed } from '../changes/feed.js';
import type { HomeQueryable } from '../db/home.js';
import { sql } from '../db/sql.js';
import { FINGERPRINT } from './definitions/segment-row.js';

export interface SegmentHealth {
  readonly name: string;
  readonly freshness: string;
  readonly size: number | null;
  readonly failed: boolean;
  readonly drift: number | null;
  /** Changes logged for it and not yet applied, counted up to a cap. */
  readonly pending: number;
  /** For how long it has not reflected the data: 0 for a live segment with nothing pending. */
  readonly lag_seconds: number | null;
  readonly every_seconds: number;
}

export const PENDING_CAP = 100_000;

/** Whether a source apart is no longer followed by the stream that the segment was built under. */
const HAS_GAP = sql`EXISTS (
  SELECT FROM jsonb_each(${FINGERPRINT} -> 'apart') followed WHERE NOT EXISTS (
    SELECT FROM backroom.feeds WHERE source = followed.key AND epoch = followed.value ->> 'epoch' AND expires_at > now()))`;

export function segmentHealth(home: HomeQueryable, feed: ChangeFeed): Promise<SegmentHealth[]> {
  const pending = feed.countSince(sql`ARRAY(SELECT jsonb_object_keys(s.subscriptions))`, sql`s.snapshot`, PENDING_CAP);
  return home.query<SegmentHealth>(sql`
    SELECT name, freshness, size::float8, error IS NOT NULL AS failed, drift, pending, every_seconds,
      CASE WHEN freshness = 'live' AND pending = 0 AND as_of IS NOT NULL AND ${FINGERPRINT} ->> 'interrupted' IS NULL AND NOT ${HAS_GAP}
           THEN 0 ELSE extract(epoch FROM now() - as_of)::float8 END AS lag_seconds
    FROM backroom.segments s, LATERAL (${pending}) backlog(pending)
    WHERE freshness <> 'per_request' ORDER BY name`);
}
