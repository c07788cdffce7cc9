import type pg from 'pg';
import { expectAnswer, explainLoss } from './availability.js';
import { cancelStatement } from './cancel.js';
import { isRecoveryConflict } from './errors.js';
import type { Execution } from './execution.js';
import { type Access, LockGuard, retryCollisions } from './give-way.js';
import { localSettings } from './local-settings.js';
import { LockMonitor } from './lock-monitor.js';
import { comment, runTransaction } from './open-session.js';
import { inOneTrip } from './pipeline.js';
import { PoolShares } from './pool-shares.js';
import { Prepared } from './prepared.js';
import { queryAfter } from './query-after.js';
import { hasRowSecurity, whyNoRows } from './row-security.js';
import { render, type Sql } from './sql.js';
import type { RowPieces } from './text-query.js';

export type { Execution };
export { sessionOn } from './open-session.js';

export type TextRow = (string | null)[];

export interface Queryable {
  /** Rows as objects, parsed by the driver. For Backroom's own tables and PostgreSQL's catalogs. */
  query<Row extends object>(statement: Sql): Promise<Row[]>;
}

export interface TextReader {
  /** Rows as PostgreSQL prints them. For business data, where no digit may pass through a `number` or a `Date`. */
  text(statement: Sql): Promise<TextRow[]>;
}

export interface Session extends Queryable, TextReader {
  /** For a transaction that `writesTo` a table: the time zone that its connection began with. */
  readonly ownZone?: string;
  /** Like `text`, for a result of any size. The budget is then for each row. */
  pieces(statement: Sql, mostBytes?: number, pieceCharacters?: number): RowPieces;
}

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

/** The connections that are known to reach PostgreSQL with no pooler between, and so keep one server process. */
const directPids = new WeakMap<pg.ClientBase, number>();

/** Marks the answer to a transaction's settings, if the table that it lists has row-level security. */
const SECURED = 'row security';

/** Unlike `SET TRANSACTION`, this needs no `BEGIN`. It lasts for one transaction all the same. */
const READ_COMMITTED = "SET transaction_isolation = 'read committed'";
/** Neither a `VACUUM` nor several statements in one text can be sent after another statement. */
const SENT_ALONE = /^\s*VACUUM\b|;\s*\S/;

type ClientWork<T> = (client: pg.PoolClient, guard: LockGuard | undefined) => Promise<T>;

/**
 * Runs our own SQL on a pool. `Side` is `OnHome` or `OnSource`, and marks its transactions. Use the subclasses `Home`
 * and `Source`, which say which database the pool connects to.
 */
export class Database<Side = unknown> implements Queryable {
  protected readonly holdsBusinessData: boolean = true;
  private readonly prepared = new Prepared();

  constructor(protected readonly pool: pg.Pool) {}

  get connections(): { readonly open: number; readonly idle: number; readonly waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return { open: totalCount, idle: idleCount, waiting: waitingCount };
  }

  sharesPoolWith(other: Database): boolean {
    return this.pool === other.pool;
  }

  /** For a connection outside the pool. The pool hides the password from a spread. */
  get poolOptions(): pg.PoolConfig {
    const { options } = this.pool;
    return { ...options, password: options.password };
  }

  /** Call it only on a pool that we opened ourselves. A TypeORM data source closes its own. */
  close(): Promise<void> {
    return this.pool.end();
  }

  /** A direct connection is `READ COMMITTED` from its start. Behind a pooler, each statement has to say so. */
  async query<Row extends object>(statement: Sql): Promise<Row[]> {
    const rendered = render(statement);
    if (!(await this.prepared.isDirect(this.pool)) && !SENT_ALONE.test(rendered.text))
      return queryAfter<Row>(this.pool, READ_COMMITTED, rendered);
    return (await this.pool.query<Row>(rendered)).rows;
  }

  /**
   * Like `query`, but as a prepared statement where possible. For the few statements that every request runs, and that
   * take longer to plan than to run.
   */
  async frequent<Row extends object>(statement: Sql): Promise<Row[]> {
    if (!(await this.prepared.isDirect(this.pool))) return this.query<Row>(statement);
    const rendered = render(statement);
    return (await this.pool.query<Row>({ ...rendered, name: this.prepared.nameOf(rendered.text) })).rows;
  }

  /**
   * Runs `work` in a transaction whose statements are tagged, timed out, and cancelled when the signal aborts. On business
   * data it gives way to the application, and so `work` may be run again: see `OnCollision`.
   */
  transaction<T>(
    mode: TransactionMode,
    execution: Execution,
    work: (session: Session & Side) => Promise<T>,
  ): Promise<T> {
    const begin = `BEGIN ${mode.startsWith('ISOLATION') ? '' : 'ISOLATION LEVEL READ COMMITTED '}${mode}; `;
    return this.withClient(mode === 'READ WRITE' ? 'write' : 'read', execution, async (client, guard) => {
      const result = await runTransaction(client, { pool: this.pool, begin, execution, guard }, (session) =>
        work(session as Session & Side),
      );
      await client.query('COMMIT');
      return result;
    });
  }

  /** Like `transaction`, for one read-only statement. It takes one round trip instead of three. */
  async readText(execution: Execution, statement: Sql, mergeJoins = true): Promise<TextRow[]> {
    const { lists, ...unchecked } = execution;
    const [, [setup] = [], rows = []] = await this.withClient('read', execution, (client, guard) => {
      execution.signal?.throwIfAborted();
      const { text, values } = render(statement);
      const notePid = ([row]: TextRow[]): void => {
        const pid = Number(row?.at(-1));
        if (guard) guard.pid = pid;
        if (pid === (client as unknown as { processID: number }).processID) directPids.set(client, pid);
      };
      if (guard) guard.pid = directPids.get(client);
      const columns = [
        ...(mergeJoins ? [] : [`set_config('enable_mergejoin', 'off', true)`]),
        ...(lists ? [`CASE WHEN ${hasRowSecurity(lists)} THEN '${SECURED}' END`] : []),
        ...(guard?.settings ?? []),
      ];
      return inOneTrip(client, execution.mostBytes, [
        { text: 'BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY' },
        {
          text: localSettings(this.pool, execution.timeoutMs, columns),
          early: guard && guard.pid === undefined ? notePid : undefined,
        },
        { text: comment(execution.tags) + text, values },
        { text: 'COMMIT' },
      ]);
    });
    const isEmpty = rows.length === 0 || (execution.counts && rows.length === 1 && rows[0]?.[0] === '0');
    if (!lists || !isEmpty || !setup?.includes(SECURED)) return rows;
    const cause = await whyNoRows({ text: (question) => this.readText(unchecked, question) }, lists);
    if (cause) throw cause;
    return rows;
  }

  protected connect(): Promise<pg.PoolClient> {
    return this.pool.connect();
  }

  private withClient<T>(access: Access, execution: Execution, work: ClientWork<T>): Promise<T> {
    const givesWay = this.holdsBusinessData || execution.onCollision !== undefined;
    const attempt = (): Promise<T> =>
      PoolShares.of(this.pool).within(execution, access === 'write' || !this.holdsBusinessData, () =>
        this.attempt(givesWay ? access : undefined, execution, work),
      );
    return givesWay ? retryCollisions(access, execution, attempt) : attempt();
  }

  private async attempt<T>(access: Access | undefined, execution: Execution, work: ClientWork<T>): Promise<T> {
    const { signal } = execution;
    const client = await this.connect();
    const guard = access && new LockGuard(LockMonitor.of(this.pool), client, access, execution);
    const spoilt: { broken?: true; cancelled?: Promise<void> } = {};
    const discard = (): void => void (spoilt.broken = true);
    const cancel = (): void => void (spoilt.cancelled = cancelStatement(client));
    const silence = expectAnswer(client, execution.timeoutMs);
    client.on('error', discard);
    signal?.addEventListener('abort', cancel, { once: true });
    try {
      return await work(client, guard);
    } catch (error) {
      await guard?.release();
      await client.query('ROLLBACK').catch(discard);
      if (signal?.aborted) throw signal.reason;
      const explained = guard ? guard.explain(error) : error;
      // If this connection still works, a failure to reach a database is about another one, which `work` has used.
      throw spoilt.broken || isRecoveryConflict(explained) ? explainLoss(client, explained) : explained;
    } finally {
      clearTimeout(silence);
      signal?.removeEventListener('abort', cancel);
      // A cancel request that arrives late must not hit the connection's next user.
      await Promise.all([spoilt.cancelled, guard?.release()]);
      const reusable = !spoilt.broken && !spoilt.cancelled && !guard?.interrupted;
      if (reusable) client.off('error', discard);
      client.release(!reusable);
    }
  }
}
