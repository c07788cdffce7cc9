import type { Home, HomeSession } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';

const EXECUTION = { timeoutMs: 15_000, tags: { task: 'staff' } };

/** A transaction on Backroom's own tables of users, roles and tokens. */
export function inTransaction<T>(home: Home, work: (transaction: HomeSession) => Promise<T>): Promise<T> {
  return home.transaction('READ WRITE', EXECUTION, work);
}

export async function lockUsers(transaction: HomeSession): Promise<void> {
  await transaction.query(sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.staff', 0))`);
}

/**
 * Runs a change to users or roles under a lock that all instances share, so that a rule such as "one administrator
 * remains" holds even in a race.
 */
export function withUsersLock<T>(home: Home, work: (transaction: HomeSession) => Promise<T>): Promise<T> {
  return inTransaction(home, async (transaction) => {
    await lockUsers(transaction);
    return work(transaction);
  });
}
