import type { Queryable } from '../../db/database.js';
import { APPLICATION_NAME } from '../../db/lock-monitor.js';
import { type Sql, sql } from '../../db/sql.js';

// SQL about a source's write-ahead log. A position is selected as the text of a number, for `BigInt`.

const inBytes = (position: Sql): Sql => sql`(${position} - '0/0')::text`;

const onPrimary = (position: Sql): Sql =>
  sql`CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE ${position} END`;

const FLUSHED = onPrimary(sql`pg_current_wal_flush_lsn()`);

/** Past every commit that is visible. The flushed part may not be, if a session has `synchronous_commit` off. */
export const LOG_END = inBytes(onPrimary(sql`pg_current_wal_insert_lsn()`));

/** A slot is sent nothing beyond this. */
export const LOG_FLUSHED = inBytes(FLUSHED);

/** How far a slot's changes are stored at home. NULL if there is no such slot. */
export function confirmedBy(slot: Sql): Sql {
  const position = sql`coalesce(confirmed_flush_lsn, restart_lsn, '0/0')`;
  return sql`(SELECT ${inBytes(position)} FROM pg_replication_slots WHERE slot_name = ${slot})`;
}

export async function slotExists(source: Queryable, slot: string): Promise<boolean> {
  return (await source.query(sql`SELECT FROM pg_replication_slots WHERE slot_name = ${slot}`)).length > 0;
}

/**
 * Makes the server flush its log. What no commit follows may otherwise stay in memory for 15 s, and from outside that
 * cannot be told from an asynchronous commit. A commit flushes only if its transaction has logged something, so this logs
 * an empty message, and rolls that part back so that no consumer is sent it. A read-only session may do so.
 */
export const FLUSH_LOG = sql`
  DO $$ BEGIN
    SET LOCAL synchronous_commit = local;
    BEGIN
      PERFORM pg_logical_emit_message(true, 'backroom', ''::text);
      RAISE EXCEPTION 'undo';
    EXCEPTION WHEN raise_exception THEN NULL;
    END;
  END $$`;

/** Whether the server would take our connection for a synchronous standby, and let commits rely on it and wait for it. */
export const countsAsStandby = sql`(NOT pg_is_in_recovery()
  AND current_setting('synchronous_standby_names') ~* ${`(^|[\\s,("])(\\*|${APPLICATION_NAME})($|[\\s,)"])`})`;

export interface SlotFacts {
  readonly exists: boolean;
  /** The bytes of log that it has not confirmed. Null until it is made. */
  readonly lag: number | null;
  /** The bytes of log that the server keeps for it, which go back to the start of the oldest open transaction. */
  readonly kept: number | null;
  /** See `countsAsStandby`. */
  readonly counted: boolean;
}

export function slotFacts(slot: string): Sql {
  return sql`
    SELECT slot_name IS NOT NULL AS exists, (flushed - confirmed_flush_lsn)::float8 AS lag,
      (flushed - restart_lsn)::float8 AS kept, ${countsAsStandby} AS counted
    FROM (SELECT ${FLUSHED}) log(flushed) LEFT JOIN pg_replication_slots ON slot_name = ${slot}`;
}
