import type { Database, Session } from './database.js';
import { LOCK_NOT_AVAILABLE, sqlState } from './errors.js';
import { type Sql, sql } from './sql.js';

const TIMEOUT_MS = 30_000;

/**
 * Runs DDL with a very short lock timeout, because every other query on a table queues behind DDL that waits for its
 * lock. Returns false if it gave up. `turn`, if given, is a statement that runs before the timeout is set, so it may
 * wait.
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
