import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { Database, type OnHome, type Queryable } from '../../db/database.js';
import { isUnavailable } from '../../db/errors.js';
import type { Sql } from '../../db/sql.js';

const STUCK_MS = 15_000;
const RETRY_MS = 100;

/**
 * One connection outside a database's pool, which may be full of the readers that wait for the feed. A gap costs a
 * rebuild of every live segment, so a statement that finds the connection lost is tried again, `retries` times.
 */
export class OwnConnection implements Queryable {
  private readonly own: Database;
  private closed = false;

  constructor(
    database: Database,
    private readonly retries: number,
  ) {
    const pool = new pg.Pool({ ...database.poolOptions, max: 1, min: 0, query_timeout: STUCK_MS });
    pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
    this.own = new Database(pool);
  }

  /** The consumer runs the same few statements over and over, so each is prepared. */
  async query<Row extends object>(statement: Sql): Promise<Row[]> {
    for (let left = this.retries; ; left--) {
      try {
        return await this.own.frequent<Row>(statement);
      } catch (error) {
        if (left === 0 || this.closed || !isUnavailable(error)) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  /** It does not wait for a statement that is stuck. */
  close(): void {
    this.closed = true;
    void this.own.close();
  }
}

export class OwnHomeConnection extends OwnConnection implements OnHome {
  declare readonly onHome: true;
}
