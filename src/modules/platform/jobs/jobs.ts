import { setMaxListeners } from 'node:events';
import { Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { TaskList } from 'graphile-worker';
import { DataSource } from 'typeorm';
import { describeError, framesOf, isUnavailable } from '../../../db/errors.js';
import { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { poolOf } from '../database/open-data-source.js';
import { logOutage } from '../logs/outage-log.js';
import { Settings } from '../settings/settings.js';
import { LONG_FLAG } from './long-task-cap.js';
import { paced } from './pace.js';
import { Workers } from './workers.js';

export interface JobOptions {
  /**
   * A waiting job with the same key is replaced. A running one does not delay the new job, even if its worker has died.
   */
  readonly key?: string;
  readonly delayMs?: number;
  /** An instance runs one job of a lane at a time, so that jobs which are stuck on one thing hold only one worker. */
  readonly lane?: string;
}

export interface TaskOptions {
  /** Long tasks share a few of the workers, so that short ones never wait behind them. */
  readonly long?: boolean;
}

const UPKEEP = 'jobs_upkeep';
/** The member of a stored payload that holds its job's lane. */
const LANE = '$lane';
const LANE_WAIT_MS = 500;

/**
 * Work shared among instances, on graphile-worker. A job is only a nudge: what is left to do is kept in our own tables,
 * and a repeating task finds it again, so a job that dies with its worker loses nothing. Tasks are defined before
 * start-up ends. Their `signal` aborts on shutdown.
 */
@Injectable()
export class Jobs implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('Backroom');
  private readonly tasks: TaskList = {};
  private readonly long = new Set<string>();
  private readonly repeating: string[] = [];
  private readonly busyLanes = new Set<string>();
  private readonly shutdown = new AbortController();
  private started = false;
  private workers: Workers | undefined;

  constructor(
    private readonly dataSource: DataSource,
    private readonly home: Home,
    private readonly settings: Settings,
  ) {
    // Every statement of every running job listens to this signal, so Node's limit on listeners is lifted.
    setMaxListeners(0, this.shutdown.signal);
    this.define(UPKEEP, () => this.upkeep());
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each task names its own payload
  define<Payload>(
    task: string,
    run: (payload: Payload, signal: AbortSignal) => Promise<void>,
    { long }: TaskOptions = {},
  ): void {
    if (this.started) throw new Error(`The task ${task} must be defined in onModuleInit, before the workers start.`);
    if (task in this.tasks) throw new Error(`The task ${task} is defined twice.`);
    if (long) this.long.add(task);
    const { signal } = this.shutdown;
    this.tasks[task] = async (stored, { job }) => {
      const { [LANE]: lane, ...payload } = stored as { [LANE]?: string };
      try {
        if (lane === undefined) await run(payload as Payload, signal);
        else if (this.busyLanes.has(lane))
          await this.add(task, payload, { key: job.key ?? undefined, lane, delayMs: paced(LANE_WAIT_MS) });
        else {
          this.busyLanes.add(lane);
          await run(payload as Payload, signal).finally(() => this.busyLanes.delete(lane));
        }
      } catch (error) {
        if (signal.aborted) return;
        if (isUnavailable(error)) logOutage(`Job ${task}`, error);
        else this.logger.error(`Job ${task} failed: ${describeError(error)}`, framesOf(error));
      }
    };
  }

  /** Runs on one of the instances about every `seconds`, even after a worker is killed. Runs may overlap. */
  repeat(task: string, seconds: number, run: (signal: AbortSignal) => Promise<void>): void {
    let running = false;
    this.define(task, async (_, signal) => {
      // The next run is queued first: a killed worker's job stays locked for four hours.
      await this.add(task, {}, { key: task, delayMs: paced(seconds * 1000) });
      // Slow runs must not pile up and take every worker.
      if (running) return;
      running = true;
      await run(signal).finally(() => (running = false));
    });
    this.repeating.push(task);
  }

  add(task: string, payload: object, options: JobOptions = {}): Promise<void> {
    return this.enqueue(task, payload, options, 'replace');
  }

  async onApplicationBootstrap(): Promise<void> {
    this.started = true;
    if (!this.settings.jobs) return;
    await this.upkeep();
    const crontab = `* * * * * ${UPKEEP} ?max=1&jobKey=${UPKEEP}`;
    this.workers = new Workers(poolOf(this.dataSource), { taskList: this.tasks, crontab }, this.shutdown.signal);
    await this.workers.start();
  }

  async onModuleDestroy(): Promise<void> {
    const { workers } = this;
    this.workers = undefined;
    this.shutdown.abort();
    await workers?.stopped();
  }

  private async enqueue(
    task: string,
    payload: object,
    { key, delayMs = 0, lane }: JobOptions,
    mode: 'replace' | 'preserve_run_at',
  ): Promise<void> {
    if (!(task in this.tasks)) throw new Error(`The task ${task} is not defined.`);
    await this.home.query(sql`
      SELECT FROM backroom.add_job(
        ${task}, ${JSON.stringify({ ...payload, [LANE]: lane })}::json, run_at => now() + ${delayMs} * interval '1 millisecond',
        max_attempts => 1, job_key => ${key ?? null}, job_key_mode => ${mode},
        flags => ${this.long.has(task) ? [LONG_FLAG] : null})`);
  }

  /** Restarts a repeating task whose worker died before it queued the next run, and removes dead workers' jobs. */
  private async upkeep(): Promise<void> {
    for (const task of this.repeating) await this.enqueue(task, {}, { key: task }, 'preserve_run_at');
    // This is safe for running jobs: `complete_jobs` skips a job whose lock has not yet expired.
    await this.home.query(sql`
      SELECT FROM backroom.complete_jobs(ARRAY(SELECT id FROM backroom.jobs WHERE attempts >= max_attempts))`);
  }
}
