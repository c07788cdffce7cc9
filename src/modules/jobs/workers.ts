import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import graphile, { type Runner, type RunnerOptions, type TaskList, type WorkerEvents } from 'graphile-worker';
import type pg from 'pg';
import { describeError } from '../database/connection-errors.js';
import { SCHEMA } from '../database/ormconfig.js';
import { longTaskCap } from './long-task-cap.js';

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
    logger: new graphile.Logger(() => (level, message) => {
      if (['error', 'warning'].includes(level)) logger.warn(`Jobs: ${message}`);
    }),
  };
}

export function migrateQueue(pool: pg.Pool): Promise<void> {
  return graphile.runMigrations(sharedOptions(pool));
}

function startRunner(pool: pg.Pool, taskList: TaskList, crontab: string): Promise<Runner> {
  const events = new EventEmitter() as WorkerEvents;
  return graphile.run({
    ...sharedOptions(pool),
    taskList,
    crontab,
    events,
    concurrency: WORKERS,
    pollInterval: POLL_MS,
    forbiddenFlags: longTaskCap(events, LONG_WORKERS),
    // Unbatched, a job that ends while the database is away is an unhandled rejection, which ends the process.
    preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
  });
}

/** Runs workers until `signal` aborts. Gives a function that waits, briefly, for them to have stopped. */
export async function startWorkers(
  pool: pg.Pool,
  taskList: TaskList,
  crontab: string,
  signal: AbortSignal,
): Promise<() => Promise<void>> {
  const runToEnd = async (runner: Runner): Promise<void> => {
    // It rejects only when the runner has already stopped by itself.
    const stop = (): Promise<void> => runner.stop().catch(() => undefined);
    const onAbort = (): void => void stop();
    signal.addEventListener('abort', onAbort);
    await (signal.aborted ? stop() : runner.promise).finally(() => signal.removeEventListener('abort', onAbort));
  };
  const report = (error: unknown): void => logger.warn(`Jobs: the workers stopped: ${describeError(error)}`);
  // The library gives up after a long outage, and the database may well come back after that.
  const supervise = async (first: Runner): Promise<void> => {
    await runToEnd(first).catch(report);
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      await startRunner(pool, taskList, crontab).then(runToEnd).catch(report);
    }
  };
  const stopped = supervise(await startRunner(pool, taskList, crontab));
  return () => Promise.race([stopped, sleep(STOP_WAIT_MS, undefined, { ref: false })]);
}
