import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import { isSchemaMismatch, sqlState } from '../../db/errors.js';
import { withShortLock } from '../../db/short-lock.js';
import { type Sql, sql } from '../../db/sql.js';
import { type Holders, outwait } from '../tables/table-locks.js';

const DUPLICATE_OBJECT = '42710';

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
