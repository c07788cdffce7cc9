import { setTimeout as sleep } from 'node:timers/promises';
import type { Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';

/** The transactions to wait for: those that have written to a table, or all that have used it. */
export type Holders = 'writers' | 'everyone';

const POLL_MS = 15;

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
