import type { SourceName } from '../catalog/model.js';
import type { HomeQueryable } from '../db/home.js';
import { sql } from '../db/sql.js';

/** How the following of one source apart is going, as its consumer last reported. */
export interface StreamStatus {
  readonly source: SourceName;
  /**
   * - `idle`: nothing subscribes, so there is no slot.
   * - `starting`: the slot waits for the transactions that are open on the source.
   * - `failed`: the last consumer stopped with `error`. Another starts within seconds, if anything still subscribes.
   * - `abandoned`: the consumer's process is gone, and no instance has taken over.
   */
  readonly state: 'idle' | 'starting' | 'following' | 'failed' | 'abandoned';
  /** How much of the source's log has not reached the home. */
  readonly lagBytes: number | null;
  /** While `following`, this is about one table that cannot be. */
  readonly error: string | null;
  readonly checkedAt: Date | null;
}

/** One for each source that has ever been followed. */
export function readStreams(home: HomeQueryable): Promise<StreamStatus[]> {
  return home.query<StreamStatus>(sql`
    SELECT source, CASE WHEN epoch IS NOT NULL AND expires_at <= now() THEN 'abandoned' ELSE state END AS state,
      lag_bytes::float8 AS "lagBytes", error, checked_at AS "checkedAt"
    FROM backroom.feeds ORDER BY source`);
}
