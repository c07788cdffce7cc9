import type { Database, Session } from './database.js';
import { LOCK_NOT_AVAILABLE, sqlState } from './errors.js';
import { type Sql, sql } from './sql.js';

const TIMEOUT_MS = 30_000;

/**
 * Runs DDL that gives up unless it gets its locks at once, since everyone else queues behind a lock that is being
 * waited for. It says whether it went through. `turn`, if given, is run first and may wait.
 */
export async function withShortLock<Side>(
  database: Database<Side>,
  task: string,
  work: (session: Session & Side) => Promise<void>,
  turn?: Sql,
): Promise<boolean> {
  try {
    await database.transaction('READ WRITE', { timeoutMs: TIMEOUT_MS, tags: { task } }, async (session) => {
      if (turn) await session.query(turn);
      await session.query(sql`SET LOCAL lock_timeout = '200ms'`);
      await work(session);
    });
    return true;
  } catch (error) {
    if (sqlState(error) === LOCK_NOT_AVAILABLE) return false;
    throw error;
  }
}
