import type { Queryable } from '../../../db/database.js';
import { sql } from '../../../db/sql.js';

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

export interface JobsHealth {
  readonly due: number;
  readonly running: number;
  /** How long the job that has been due the longest has waited. */
  readonly wait_seconds: number;
}

export const PENDING_CAP = 100_000;

export function segmentHealth(database: Queryable): Promise<SegmentHealth[]> {
  return database.query<SegmentHealth>(sql`
    SELECT name, freshness, size::float8, error IS NOT NULL AS failed, drift, pending, every_seconds,
      CASE WHEN freshness = 'live' AND pending = 0 AND as_of IS NOT NULL THEN 0 ELSE extract(epoch FROM now() - as_of)::float8 END AS lag_seconds
    FROM backroom.segments s, LATERAL (
      SELECT count(*)::integer AS pending FROM (
        SELECT FROM backroom.changes
        WHERE source = ANY(ARRAY(SELECT jsonb_object_keys(s.subscriptions))) AND xid >= pg_snapshot_xmin(s.snapshot)
          AND NOT pg_visible_in_snapshot(xid, s.snapshot)
        LIMIT ${PENDING_CAP}) capped) backlog
    WHERE freshness <> 'per_request' ORDER BY name`);
}

export async function jobsHealth(database: Queryable): Promise<JobsHealth> {
  const [jobs] = await database.query<JobsHealth>(sql`
    SELECT count(*) FILTER (WHERE due)::integer AS due, count(locked_at)::integer AS running,
      coalesce(extract(epoch FROM now() - min(run_at) FILTER (WHERE due)), 0)::float8 AS wait_seconds
    FROM backroom.jobs, LATERAL (SELECT locked_at IS NULL AND run_at <= now() AND attempts < max_attempts AS due) state`);
  return jobs ?? { due: 0, running: 0, wait_seconds: 0 };
}
