import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { quoteName } from '../catalog/quote-name.js';
import { cancelStatement } from './cancel.js';
import { GaveWay, isCollision, QUERY_CANCELED, sqlState } from './errors.js';
import type { Execution, OnCollision } from './execution.js';
import { setLocally } from './local-settings.js';
import { APPLICATION_NAME, type Collision, type LockMonitor, type Monitored } from './lock-monitor.js';

// In a deadlock PostgreSQL ends whichever session checks for one first, and that may be the application's. Work that
// merely holds a lock stops a migration too, and all the traffic that queues behind it. So our work on business data
// follows two rules. It hardly waits for a lock, which the server enforces. And it lets go of its locks when the
// application waits for one, which the `LockMonitor` notices.

/** A reader waits only for a migration, so there is nothing to gain by waiting. Zero would mean no limit. */
const READ_WAIT_MS = 1;
/** Enough for a writer to get its turn at a row that the application keeps updating. */
export const WRITE_WAIT_MS = 20;
/** How long work goes on trying to get its locks, in all. */
const TRYING_MS = { read: 15_000, write: 5000 };
const PAUSE_MS = { first: 10, longest: 250 };
/** How long a migration is kept waiting by work that is set to `finish`. */
const FINISH_MS = 1000;

export type Access = keyof typeof TRYING_MS;

function tryingMs(access: Access, { timeoutMs, tryingMs: most = TRYING_MS[access] }: Execution): number {
  return Math.ceil(Math.min(most, access === 'read' ? timeoutMs : timeoutMs / 2));
}

/** Runs `attempt` until it gets through without a collision. Between two attempts it holds no lock and no connection. */
export async function retryCollisions<T>(access: Access, execution: Execution, attempt: () => Promise<T>): Promise<T> {
  const { onCollision = 'retry', signal } = execution;
  const deadline = performance.now() + tryingMs(access, execution);
  for (let pauseMs = PAUSE_MS.first; ; pauseMs = Math.min(pauseMs * 2, PAUSE_MS.longest)) {
    try {
      return await attempt();
    } catch (error) {
      if (!isCollision(error)) throw error;
      if (onCollision !== 'retry' || performance.now() + pauseMs > deadline)
        throw error instanceof GaveWay ? error : new GaveWay();
    }
    await sleep(pauseMs * (0.5 + Math.random() / 2));
    signal?.throwIfAborted();
  }
}

/** Makes one transaction give way to the application. */
export class LockGuard implements Monitored {
  pid: number | undefined;
  /** Whether a cancel request was sent. */
  interrupted = false;
  private rolledBack = false;
  private stoppedAt = -Infinity;
  private pending: Promise<unknown> | undefined;
  private readonly onCollision: OnCollision;

  constructor(
    private readonly monitor: LockMonitor,
    private readonly client: pg.PoolClient,
    private readonly access: Access,
    private readonly execution: Execution,
  ) {
    this.onCollision = execution.onCollision ?? 'retry';
    monitor.add(this);
  }

  /** Columns for the `SELECT` that sets the transaction up. The last is the process ID, which a pooler hides. */
  get settings(): string[] {
    const brief = this.access === 'read' ? READ_WAIT_MS : WRITE_WAIT_MS;
    const waitMs = this.onCollision === 'retry' ? brief : tryingMs(this.access, this.execution);
    return [
      ...setLocally({ lock_timeout: String(waitMs), application_name: APPLICATION_NAME }),
      'pg_backend_pid() AS pid',
    ];
  }

  /**
   * Takes the write lock before any other. If we read a table and then waited to write to it, a migration that has
   * indexed it and goes on to alter it would be ended as a deadlock at once, however short our wait.
   */
  get firstLock(): string {
    const { writesTo } = this.execution;
    if (!writesTo) return '';
    const block = `BEGIN LOCK ONLY ${quoteName(writesTo.schema, writesTo.name)} IN ROW EXCLUSIVE MODE;
      EXCEPTION WHEN insufficient_privilege OR wrong_object_type THEN NULL; END`;
    return `; DO ${pg.escapeLiteral(block)}`;
  }

  collide({ tableWaitMs, waiting }: Collision): void {
    if (this.pending) return;
    if (this.onCollision !== 'finish') {
      this.interrupted = this.rolledBack = true;
      // A cancel request alone frees nothing if the transaction is idle, or inside a savepoint. After a ROLLBACK, the
      // work's next statement would run outside the transaction. Closing the connection has neither fault.
      this.pending = cancelStatement(this.client).then(() => this.client.end());
      return;
    }
    const mustStop = waiting || (tableWaitMs ?? 0) >= FINISH_MS;
    // Work that has been stopped needs a moment to save its results, and another cancel request would hit that.
    if (!waiting && performance.now() - this.stoppedAt < FINISH_MS) return;
    const step = mustStop ? this.stop(waiting) : this.stopWaiting();
    this.pending = step.finally(() => (this.pending = undefined));
  }

  /** The error to report for one that a statement or the transaction failed with. */
  explain(error: unknown): unknown {
    return this.rolledBack || (this.interrupted && sqlState(error) === QUERY_CANCELED) ? new GaveWay() : error;
  }

  /** Call it before the commit, whose outcome would be unknown if the connection were closed under it. */
  async beforeCommit(): Promise<void> {
    await this.release();
    if (this.rolledBack) throw new GaveWay();
    // Deferred constraints and triggers may still take locks.
    if (this.onCollision !== 'retry') await this.client.query(`SET LOCAL lock_timeout = ${WRITE_WAIT_MS}`);
  }

  /** Stops watching. Afterwards no cancel request is on its way, to hit the connection's next user. */
  async release(): Promise<void> {
    this.monitor.remove(this);
    await this.pending;
  }

  private async stop(waiting: boolean): Promise<void> {
    this.interrupted = true;
    const cancelling = cancelStatement(this.client);
    // If no statement is there to take the cancel request, it would hit what the work does once it has been told.
    if (!waiting) await cancelling;
    this.stoppedAt = performance.now();
    this.execution.onAskedToStop?.(new GaveWay());
    await cancelling;
  }

  private async stopWaiting(): Promise<void> {
    // This fails only if the transaction has, and then it waits for nothing.
    await this.client.query(`SET LOCAL lock_timeout = ${READ_WAIT_MS}`).catch(() => undefined);
  }
}
