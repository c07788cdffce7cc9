import type { Database, Session } from '../stores/postgres/database.js';
import { type Sql, sql } from '../stores/postgres/sql.js';

const TIMEOUT_MS = 30_000;

/**
 * Runs DDL that gives up unless it gets its locks at once, since everyone else queues behind a lock that is being
 * waited for. `turn`, if given, is run first and may wait.
 */
export function briefly(
  database: Database,
  task: string,
  work: (session: Session) => Promise<void>,
  turn?: Sql,
): Promise<void> {
  return database.transaction('READ WRITE', { timeoutMs: TIMEOUT_MS, tags: { task } }, async (session) => {
    if (turn) await session.query(turn);
    await session.query(sql`SET LOCAL lock_timeout = '200ms'`);
    await work(session);
  });
}
