import type pg from 'pg';
import { notInPostgres } from '../catalog/external.js';
import type { Resource, SourceName } from '../catalog/model.js';
import { HOME, MAIN } from '../catalog/sources.js';
import { Availability } from './availability.js';
import { Database, type Execution, type OnSource, type Session } from './database.js';
import { LockGuard, retryCollisions, WRITE_WAIT_MS } from './give-way.js';
import { sessionSettingsOf, setLocally } from './local-settings.js';
import { LockMonitor } from './lock-monitor.js';
import { runTransaction } from './open-session.js';
import { queryAfter } from './query-after.js';
import { ReplicaRouter } from './replica-router.js';
import { render, type Sql } from './sql.js';

export type SourceSession = Session & OnSource;

const LONE_STATEMENT: Execution = { timeoutMs: 15_000, tags: {} };

const READ_COMMITTED = 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED; ';

/** Runs `work` in the transaction that is open on the application's `client`. */
type Join = <T>(client: pg.PoolClient, work: (session: SourceSession) => Promise<T>) => Promise<T>;

export interface SourceTraits {
  readonly name: SourceName;
  /** Whether it is not the home. Backroom then makes nothing in it. */
  readonly apart: boolean;
  /** Whether it may be changed. By default, as the option `writable` says. */
  readonly writable?: boolean;
  /** The publication by which a source apart is followed. */
  readonly publication?: string;
  /** The host, port and database of a source apart. */
  readonly address?: string;
}

/** A PostgreSQL database of business data. Its own methods reach the primary. */
export class Source extends Database<OnSource> implements OnSource {
  declare readonly onSource: true;
  /** For reads that a replica may answer. */
  readonly reads: ReplicaRouter;
  /** Only a source apart can be down while Backroom is up. */
  readonly availability: Availability | undefined;

  constructor(
    pool: pg.Pool,
    readonly traits: SourceTraits = { name: MAIN, apart: false },
    replica?: Database<OnSource>,
  ) {
    super(pool);
    this.reads = new ReplicaRouter(this, replica, !traits.apart);
    this.availability = traits.apart ? new Availability(pool, traits.name) : undefined;
  }

  override close(): Promise<void> {
    return this.availability?.close() ?? super.close();
  }

  /** Even a look at PostgreSQL's catalogs may lock tables, so a statement outside a transaction gives way too. */
  override query<Row extends object>(statement: Sql): Promise<Row[]> {
    const settings = setLocally({ ...sessionSettingsOf(this.pool), lock_timeout: String(WRITE_WAIT_MS) });
    const setup = `SELECT ${settings.join(', ')}`;
    const ask = (): Promise<Row[]> => queryAfter<Row>(this.pool, setup, render(statement));
    return retryCollisions('read', LONE_STATEMENT, () => this.unlessDown(ask));
  }

  /**
   * Like `transaction`, on a connection from the application's own pool. `transact` opens a transaction there, calls
   * `join` inside it, and commits or rolls back. Unless it has made it `READ COMMITTED`, it runs no query before `join`.
   */
  borrow<T>(execution: Execution, transact: (join: Join) => Promise<T>): Promise<T> {
    const join: Join = async (client, work) => {
      const guard = new LockGuard(LockMonitor.of(this.pool), client, 'write', execution);
      try {
        return await runTransaction(client, { pool: this.pool, begin: READ_COMMITTED, execution, guard }, (session) =>
          work(session as SourceSession),
        );
      } catch (error) {
        await guard.release();
        throw guard.explain(error);
      }
    };
    return retryCollisions('write', execution, () => {
      this.availability?.throwIfDown();
      return transact(join);
    });
  }

  protected override connect(): Promise<pg.PoolClient> {
    return this.unlessDown(() => super.connect());
  }

  /** For a step that uses no other database. */
  private async unlessDown<T>(step: () => Promise<T>): Promise<T> {
    const { availability } = this;
    if (!availability) return step();
    availability.throwIfDown();
    try {
      return await step();
    } catch (error) {
      throw availability.explain(error);
    }
  }
}

/** Finds the database that holds a resource's rows. */
export class Sources {
  /** The sources of business data, the main one first. */
  readonly all: readonly Source[];

  /** `home` reads those of Backroom's own tables that are shown as resources, such as the audit log. */
  constructor(
    readonly main: Source,
    readonly home: Source = main,
    others: readonly Source[] = [],
  ) {
    this.all = [main, ...others];
  }

  get apart(): Source[] {
    return this.all.filter(({ traits }) => traits.apart);
  }

  named(name: SourceName): Source {
    const found = name === HOME ? this.home : this.all.find(({ traits }) => traits.name === name);
    if (!found) throw new Error(`No source is named ${name}.`);
    return found;
  }

  of({ name, source }: Resource): Source {
    if (source === undefined) throw notInPostgres(name);
    return this.named(source);
  }
}
