import { setTimeout as sleep } from 'node:timers/promises';
import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import { isSchemaMismatch, sqlState } from '../../db/errors.js';
import { withShortLock } from '../../db/short-lock.js';
import { type Sql, sql } from '../../db/sql.js';

/** The transactions to wait for: those that have written to a table, or all that have used it. */
export type Holders = 'writers' | 'everyone';

const POLL_MS = 15;
const DUPLICATE_OBJECT = '42710';

/**
 * Waits for the transactions that hold these tables at this moment, and returns false if one outlasts `waitMs`. It asks
 * for no lock, so nobody queues behind it.
 */
export async function outwait(
  database: Queryable,
  tables: readonly number[],
  holders: Holders,
  waitMs: number,
): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  // A transaction that is prepared loses its process, and may show under another ID.
  for (let known: string[] | null = null; ;) {
    const left: { id: string }[] = await database.query(sql`
      SELECT DISTINCT virtualtransaction AS id FROM pg_locks
      WHERE locktype = 'relation' AND relation = ANY(${tables}::oid[]) AND mode <> 'SIReadLock'
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND (${holders === 'everyone'} OR mode NOT IN ('AccessShareLock', 'RowShareLock', 'ShareUpdateExclusiveLock'))
        AND (virtualtransaction = ANY(${known}::text[]) IS NOT FALSE OR pid IS NULL)`);
    if (left.length === 0) return true;
    if (performance.now() >= deadline) return false;
    known = left.map(({ id }) => id);
    await sleep(POLL_MS);
  }
}

/** DDL on business tables, whose lock would conflict with `holders`. It has no bound values. */
export interface TableChange {
  readonly tables: readonly number[];
  readonly holders: Holders;
  readonly statement: Sql;
}

/**
 * Runs the change unless its tables are busy, and says whether it did. Everyone queues behind DDL that waits for a lock,
 * so the lock is asked for only once the long transactions have ended. `stillWanted` is asked just before.
 */
export async function changeTables(
  database: Colocated,
  { tables, holders, statement }: TableChange,
  waitMs: number,
  stillWanted: (session: ColocatedSession) => Promise<boolean> = () => Promise.resolve(true),
): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  do {
    if (!(await outwait(database, tables, holders, deadline - performance.now()))) return false;
    const done = await withShortLock(database, 'capture', async (session) => {
      if (!(await stillWanted(session))) return;
      // The commit goes with the statement, so that the lock is not held over a round trip, or a wait for a standby.
      await session.query(
        sql`SET LOCAL lock_timeout = '30ms'; SET LOCAL synchronous_commit = off; ${statement}; COMMIT AND CHAIN`,
      );
    }).catch((error: unknown) => {
      // Another instance, or a migration, got there first. Whoever looks next finds what is left to do.
      if (sqlState(error) === DUPLICATE_OBJECT || isSchemaMismatch(error)) return true;
      throw error;
    });
    if (done) return true;
  } while (performance.now() < deadline);
  return false;
}
