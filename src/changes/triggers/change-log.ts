import type { Queryable } from '../../db/database.js';
import { type Sql, sql } from '../../db/sql.js';

/**
 * The rows of `backroom.changes` that `snapshot` does not see. A segment remembers a snapshot rather than the last
 * change that it applied, because transactions commit out of order: this finds those that were still open.
 */
export function unseenChanges(sources: readonly string[], snapshot: Sql): Sql {
  const changes = sql`SELECT * FROM backroom.changes WHERE source = ANY(${sources}::text[])`;
  return sql`(${changes} AND xid >= pg_snapshot_xmax(${snapshot})
    UNION ALL ${changes} AND xid = ANY(ARRAY(SELECT pg_snapshot_xip(${snapshot}))))`;
}

/** Logs that anything in these sources may have changed. */
export async function logReset(database: Queryable, sources: readonly string[]): Promise<void> {
  await database.query(sql`INSERT INTO backroom.changes (source) SELECT unnest(${sources}::text[])`);
}

/**
 * Deletes the changes that every segment and mirror has applied and no build in progress still needs. A transaction number from
 * the future can only have been restored from another server.
 */
export async function pruneChanges(database: Queryable): Promise<void> {
  await database.query(sql`
    WITH needs AS MATERIALIZED (
      SELECT source, since FROM backroom.segments, jsonb_object_keys(subscriptions) source, unnest(ARRAY[snapshot, pinned]) since
      WHERE since IS NOT NULL
      UNION ALL SELECT source, snapshot FROM backroom.mirrors, jsonb_object_keys(subscriptions) source WHERE snapshot IS NOT NULL
    )
    DELETE FROM backroom.changes change
    WHERE change.xid >= pg_snapshot_xmax(pg_current_snapshot())
       OR NOT EXISTS (SELECT FROM needs WHERE needs.source = change.source AND NOT pg_visible_in_snapshot(change.xid, since))`);
}
