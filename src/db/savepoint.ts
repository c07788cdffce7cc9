import type { Session } from './database.js';
import { raw, sql } from './sql.js';

const CHECK_DEFERRED = 'SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED';

/** Undoes what `work` did if it fails, and leaves the transaction usable. With `checked`, it ends with `checkDeferred`. */
export async function inSavepoint<T>(session: Session, work: () => Promise<T>, checked = false): Promise<T> {
  await session.query(sql`SAVEPOINT backroom`);
  try {
    const result = await work();
    await session.query(raw(`${checked ? `${CHECK_DEFERRED}; ` : ''}RELEASE backroom`));
    return result;
  } catch (error) {
    await session.query(sql`ROLLBACK TO backroom; RELEASE backroom`);
    throw error;
  }
}

/** Checks deferred constraints now instead of at commit, while a violation can still be traced to its row. */
export async function checkDeferred(session: Session): Promise<void> {
  await session.query(raw(CHECK_DEFERRED));
}
