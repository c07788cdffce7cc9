import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { Logger as QueueLogger, run, runMigrations, type RunnerOptions, type WorkerEvents } from 'graphile-worker';
import type pg from 'pg';
import { describeError } from '../../../db/errors.js';
import { Home, SCHEMA } from '../../../db/home.js';
import { withShortLock } from '../../../db/short-lock.js';
import { identifier, sql } from '../../../db/sql.js';
import { longTaskCap } from './long-task-cap.js';
import { paced } from './pace.js';

const WORKERS = 4;
const LONG_WORKERS = 2;
const POLL_MS = 1000;
const STOP_WAIT_MS = 3000;

const logger = new Logger('Backroom');

function sharedOptions(pgPool: pg.Pool): RunnerOptions {
  return {
    pgPool,
    schema: SCHEMA,
    noPreparedStatements: true,
    noHandleSignals: true,
    logger: new QueueLogger(() => (level, message) => {
      if (['error', 'warning'].includes(level)) logger.warn(`Jobs: ${message}`);
    }),
  };
}

/**
 * graphile-worker turns row-level security on for its tables, with no policy. That protects nothing here, where no other
 * role has a grant, and makes `pg_dump` fail for any role but their owner. If a table is busy, the next start does it.
 */
async function allowDumps(home: Home): Promise<void> {
  const tables = await home.query<{ name: string }>(sql`
    SELECT relname AS name FROM pg_class
    WHERE relnamespace = to_regnamespace(${SCHEMA}) AND relrowsecurity AND starts_with(relname, '_private_')`);
  for (const { name } of tables) {
    await withShortLock(home, 'jobs', async (session) => {
      await session.query(sql`ALTER TABLE ${identifier(SCHEMA, name)} DISABLE ROW LEVEL SECURITY`);
    });
  }
}

export function makeQueueTables(pool: pg.Pool): Promise<void> {
  return runMigrations(sharedOptions(pool));
}

export async function migrateQueue(pool: pg.Pool): Promise<void> {
  await makeQueueTables(pool);
  await allowDumps(new Home(pool));
}

/** Keeps graphile-worker running until `signal` aborts. */
export class Workers {
  private readonly options: RunnerOptions;
  private readonly runners = new Set<Promise<void>>();

  constructor(
    pool: pg.Pool,
    work: Pick<RunnerOptions, 'taskList' | 'crontab'>,
    private readonly signal: AbortSignal,
  ) {
    const events = new EventEmitter() as WorkerEvents;
    // graphile-worker stops taking jobs once it fails to record the end of one. So a new runner is started, without
    // waiting for the old one's long jobs.
    events.on('pool:gracefulShutdown', () => this.track(this.restart()));
    this.options = {
      ...sharedOptions(pool),
      ...work,
      events,
      concurrency: WORKERS,
      pollInterval: paced(POLL_MS),
      forbiddenFlags: longTaskCap(events, LONG_WORKERS),
      // These turn on batching. Without it, a job that ends while the database is unreachable causes an unhandled
      // rejection, which ends the process.
      preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
    };
  }

  async start(): Promise<void> {
    const runner = await run({ ...this.options });
    // It rejects only when the runner has already stopped by itself.
    const stop = (): void => void runner.stop().catch(() => undefined);
    if (this.signal.aborted) stop();
    else this.signal.addEventListener('abort', stop);
    this.track(runner.promise.finally(() => this.signal.removeEventListener('abort', stop)));
  }

  /** Waits, briefly, for the jobs to heed the signal. */
  async stopped(): Promise<void> {
    await Promise.race([Promise.all(this.runners), sleep(STOP_WAIT_MS, undefined, { ref: false })]);
  }

  private async restart(): Promise<void> {
    const wanted = await sleep(POLL_MS, true, { signal: this.signal }).catch(() => false);
    if (!wanted) return;
    try {
      await this.start();
    } catch (error) {
      this.track(this.restart());
      throw error;
    }
  }

  private track(work: Promise<void>): void {
    const tracked = work
      .catch((error: unknown) => logger.warn(`Jobs: the workers are not running: ${describeError(error)}`))
      .finally(() => this.runners.delete(tracked));
    this.runners.add(tracked);
  }
}
