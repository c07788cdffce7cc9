import type pg from 'pg';
import { cancelStatement } from './cancel.js';
import { inOneTrip } from './pipeline.js';
import { Prepared } from './prepared.js';
import { render, type Sql } from './sql.js';

export interface Execution {
  readonly timeoutMs: number;
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  /** Whether the work reads a segment's stored members. */
  readonly readsMembers?: boolean;
  /** Added to each statement as a comment, to trace it to its resource, view, segment and request. */
  readonly tags: Readonly<Record<string, string | undefined>>;
}

export type TextRow = (string | null)[];

export interface Queryable {
  /** Rows as objects, parsed by the driver. For Backroom's own tables and PostgreSQL's catalogs. */
  query<Row extends object>(statement: Sql): Promise<Row[]>;
}

export interface TextReader {
  /** Rows as PostgreSQL prints them. For business data, where no digit may pass through a `number` or a `Date`. */
  text(statement: Sql): Promise<TextRow[]>;
}

export interface Session extends Queryable, TextReader {}

/**
 * `OnHome` and `OnSource` mark which database a pool or a transaction is connected to. They exist only as types, so
 * that TypeScript refuses a statement for Backroom's tables on a source, or one for business rows on the home.
 */
export interface OnHome {
  readonly onHome: true;
}

export interface OnSource {
  readonly onSource: true;
}

export type TransactionMode = 'READ ONLY' | 'READ WRITE' | 'ISOLATION LEVEL REPEATABLE READ';

const AS_TEXT: pg.CustomTypesConfig = { getTypeParser: () => (text: string) => text };

const FIXED_SETTINGS = Object.entries({
  TimeZone: 'UTC',
  DateStyle: 'ISO, YMD',
  extra_float_digits: 1,
  jit: 'off',
  IntervalStyle: 'postgres',
  bytea_output: 'hex',
})
  .map(([name, value]) => `set_config('${name}', '${value}', true)`)
  .join(', ');

/**
 * Makes a transaction independent of the server's and the role's defaults. The settings are local, so that they are
 * safe behind a pooler. JIT is off because compiling costs more than most pages do.
 */
export function localSettings(timeoutMs: number): string {
  return `SELECT set_config('statement_timeout', '${Math.max(1, Math.ceil(timeoutMs))}', true), ${FIXED_SETTINGS}`;
}

/** The sqlcommenter format. Percent-encoding keeps a name from ending the comment. */
function comment(tags: Execution['tags']): string {
  const encode = (text: string): string =>
    Buffer.from(text)
      .toString('latin1')
      .replace(/[^\w.-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex')}`);
  const pairs = Object.entries(tags).flatMap(([name, value]) => (value ? [`${name}='${encode(value)}'`] : []));
  return `/* ${["application='backroom'", ...pairs].join(',')} */ `;
}

export function sessionOn(client: pg.ClientBase, { tags, signal }: Pick<Execution, 'tags' | 'signal'>): Session {
  const prefix = comment(tags);
  const tagged = (statement: Sql): pg.QueryConfig => {
    signal?.throwIfAborted();
    const { text, values } = render(statement);
    return { text: prefix + text, values };
  };
  return {
    query: async <Row extends object>(statement: Sql) => (await client.query<Row>(tagged(statement))).rows,
    text: async (statement) =>
      (await client.query<TextRow>({ ...tagged(statement), rowMode: 'array', types: AS_TEXT })).rows,
  };
}

/**
 * Runs our own SQL on a pool. `Side` is `OnHome` or `OnSource`, and marks its transactions. Use the subclasses `Home`
 * and `Source`, which say which database the pool connects to.
 */
export class Database<Side = unknown> implements Queryable {
  private readonly prepared = new Prepared();

  constructor(protected readonly pool: pg.Pool) {}

  sharesPoolWith(other: Database): boolean {
    return this.pool === other.pool;
  }

  /** Call it only on a pool that we opened ourselves. A TypeORM data source closes its own. */
  close(): Promise<void> {
    return this.pool.end();
  }

  async query<Row extends object>(statement: Sql): Promise<Row[]> {
    return (await this.pool.query<Row>(render(statement))).rows;
  }

  /**
   * Like `query`, but as a prepared statement where possible. For the few statements that every request runs, and that
   * take longer to plan than to run.
   */
  async frequent<Row extends object>(statement: Sql): Promise<Row[]> {
    const rendered = render(statement);
    return (await this.pool.query<Row>({ ...rendered, name: await this.prepared.nameOf(this.pool, rendered.text) }))
      .rows;
  }

  /** Runs `work` in a transaction whose statements are tagged, timed out, and cancelled when the signal aborts. */
  transaction<T>(
    mode: TransactionMode,
    execution: Execution,
    work: (session: Session & Side) => Promise<T>,
  ): Promise<T> {
    return this.withClient(execution, async (client) => {
      const isolation = mode.startsWith('ISOLATION') ? '' : 'ISOLATION LEVEL READ COMMITTED ';
      await client.query(`BEGIN ${isolation}${mode}; ${localSettings(execution.timeoutMs)}`);
      const result = await work(sessionOn(client, execution) as Session & Side);
      await client.query('COMMIT');
      return result;
    });
  }

  /** Like `transaction`, for one read-only statement. It takes one round trip instead of three. */
  readText(execution: Execution, statement: Sql, mergeJoins = true): Promise<TextRow[]> {
    return this.withClient(execution, async (client) => {
      execution.signal?.throwIfAborted();
      const { text, values } = render(statement);
      const [, , rows = []] = await inOneTrip(client, [
        { text: 'BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY' },
        {
          text:
            localSettings(execution.timeoutMs) + (mergeJoins ? '' : `, set_config('enable_mergejoin', 'off', true)`),
        },
        { text: comment(execution.tags) + text, values },
        { text: 'COMMIT' },
      ]);
      return rows;
    });
  }

  private async withClient<T>({ signal }: Execution, work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    const spoilt: { broken?: true; cancelled?: Promise<void> } = {};
    const discard = (): void => void (spoilt.broken = true);
    const cancel = (): void => void (spoilt.cancelled = cancelStatement(client));
    client.on('error', discard);
    signal?.addEventListener('abort', cancel, { once: true });
    try {
      return await work(client);
    } catch (error) {
      await client.query('ROLLBACK').catch(discard);
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', cancel);
      // A cancel request that arrives late must not hit the connection's next user.
      await spoilt.cancelled;
      const reusable = !spoilt.broken && !spoilt.cancelled;
      if (reusable) client.off('error', discard);
      client.release(!reusable);
    }
  }
}
