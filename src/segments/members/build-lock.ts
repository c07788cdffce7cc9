import type { Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';
import type { SegmentRow } from '../definitions/segment-row.js';

/**
 * A build's advisory lock has two keys. The first holds this number in its upper half and the revision in its lower
 * half. The second is the segment's ID.
 */
const NAMESPACE = 0x6272;

function firstKey(revision: number): number {
  return (NAMESPACE << 16) | (revision & 0xffff);
}

/**
 * Claims the build of one revision of a segment, until the transaction ends. The lock is released when its worker's
 * connection dies, so another can take over without waiting for a lease to expire. The settings make the server notice
 * a dead client even in the middle of a statement, where its platform allows.
 */
export async function claimBuild(session: Queryable, { id, revision }: SegmentRow): Promise<boolean> {
  const [lock] = await session.query<{ claimed: boolean }>(
    sql`SELECT pg_try_advisory_xact_lock(${firstKey(revision)}, ${id}) AS claimed`,
  );
  if (!lock?.claimed) return false;
  await session.query(sql`
    DO $$ BEGIN
      SET LOCAL idle_in_transaction_session_timeout = 0;
      SET LOCAL tcp_keepalives_idle = 15;
      SET LOCAL tcp_keepalives_interval = 5;
      BEGIN
        SET LOCAL client_connection_check_interval = 1000;
      EXCEPTION WHEN invalid_parameter_value THEN NULL;
      END;
    END $$`);
  return true;
}

/** Stops the builds of a segment whose result could no longer be used: all but those of `revision`. */
export async function cancelOtherBuilds(database: Queryable, id: number, revision?: number): Promise<void> {
  await database.query(sql`
    SELECT pg_cancel_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND objsubid = 2 AND datname = current_database() AND usename = current_user
      AND classid::bigint >> 16 = ${NAMESPACE} AND objid::bigint = ${id}
      AND classid::bigint <> ${revision === undefined ? 0 : firstKey(revision)}`);
}
