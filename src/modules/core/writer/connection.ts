import type pg from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { type Database, localSettings, type Session, sessionOn } from '../../../db/database.js';
import { explainFailure, LOCK_NOT_AVAILABLE, READ_ONLY_TRANSACTION, sqlState } from '../../../db/errors.js';
import { raw } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import type { Execution } from '../../../stores/query-engine.js';

/** One open transaction. With an application's data source, `manager` works in it too. */
export interface Connection {
  readonly session: Session;
  readonly manager?: EntityManager;
}

const LOCK_WAIT_MS = 5000;
const DEADLOCK = '40P01';

export function explainWriteFailure(error: unknown, execution: Execution): unknown {
  const state = sqlState(error);
  if (state === LOCK_NOT_AVAILABLE || state === DEADLOCK) {
    return new Problem(409, 'record_busy', 'Someone else is changing the same data. Nothing was saved.', {
      hint: 'Try again in a moment.',
    });
  }
  if (state === READ_ONLY_TRANSACTION) return new Problem(403, 'read_only', 'The database accepts no changes.');
  return explainFailure(error, execution);
}

function lockTimeout({ timeoutMs }: Execution): string {
  return `SET LOCAL lock_timeout = ${Math.ceil(Math.min(LOCK_WAIT_MS, timeoutMs / 2))}`;
}

/** Goes through TypeORM, so that subscribers hear of the transaction and a nested one becomes a savepoint. */
function borrow<T>(app: DataSource, execution: Execution, work: (connection: Connection) => Promise<T>): Promise<T> {
  return app.transaction('READ COMMITTED', async (manager) => {
    const client = (await manager.queryRunner?.connect()) as pg.PoolClient;
    await client.query(`${localSettings(execution.timeoutMs)}; ${lockTimeout(execution)}`);
    return work({ session: sessionOn(client, execution), manager });
  });
}

/** Runs `work` in one transaction: on the application's connection if there is an application, else on ours. */
export async function transact<T>(
  pools: { readonly own: Database; readonly app: DataSource | undefined },
  execution: Execution,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  try {
    if (pools.app) return await borrow(pools.app, execution, work);
    return await pools.own.transaction('READ WRITE', execution, async (session) => {
      await session.query(raw(lockTimeout(execution)));
      return work({ session });
    });
  } catch (error) {
    throw explainWriteFailure(error, execution);
  }
}
