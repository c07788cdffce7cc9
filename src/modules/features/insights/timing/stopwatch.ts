import { type BeforeApplicationShutdown, Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { describeError } from '../../../../db/errors.js';
import { Home } from '../../../../db/home.js';
import type { Query } from '../../../../query/ast.js';
import { Problem } from '../../../../query/problem.js';
import { ReaderHooks, type StopTimer } from '../../../core/reader/reader-hooks.js';
import { addCall, noCalls } from './latency.js';
import { shapeOf } from './query-shape.js';
import { MOST_SHAPES, type Series, seriesKey, storeTimings, type Timing } from './timing-table.js';

const FLUSH_MS = 10_000;
const HOUR_MS = 3_600_000;
const LONGEST_KEY = 8000;
const EXECUTION = { timeoutMs: 15_000, tags: { task: 'insights' } };

/** Times reads in memory, and stores the sums in batches. */
@Injectable()
export class Stopwatch implements OnModuleInit, BeforeApplicationShutdown {
  private readonly logger = new Logger('Backroom');
  private waiting = new Map<string, Timing>();
  private flushing: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly home: Home,
    hooks: ReaderHooks,
  ) {
    hooks.startTimer = (kind, query, exact) => this.start(kind, query, exact);
  }

  onModuleInit(): void {
    this.timer = setInterval(() => void this.flush(), FLUSH_MS).unref();
  }

  beforeApplicationShutdown(): Promise<void> {
    clearInterval(this.timer);
    return this.flush();
  }

  /** Only answers and timeouts count: a refusal, or a client that left, says nothing of how long the query takes. */
  private start(kind: Series['kind'], query: Query, exact: boolean): StopTimer {
    const started = performance.now();
    return async ({ tags: { resource = '', view_id = null, segment = null } }, work) => {
      const record = (timedOut: boolean): void => {
        const ms = performance.now() - started;
        this.record({ kind, resource, view_id, segment, shape: shapeOf(query, kind, exact) }, ms, timedOut);
      };
      try {
        const result = await work;
        record(false);
        return result;
      } catch (error) {
        if (error instanceof Problem && error.code === 'statement_timeout') record(true);
        throw error;
      }
    };
  }

  record(series: Series, ms: number, timedOut: boolean): void {
    const key = seriesKey(series);
    let timing = this.waiting.get(key);
    if (!timing) {
      const fits = this.waiting.size < MOST_SHAPES && key.length <= LONGEST_KEY;
      if (!fits && series.shape) {
        this.record({ ...series, shape: null }, ms, timedOut);
        return;
      }
      timing = { ...series, ...noCalls(), hour: new Date(Math.floor(Date.now() / HOUR_MS) * HOUR_MS) };
      this.waiting.set(key, timing);
    }
    addCall(timing, ms, timedOut);
  }

  /**
   * A batch that cannot be stored is dropped: timings are not worth holding in memory while the database is in trouble.
   */
  flush(): Promise<void> {
    this.flushing = this.flushing.then(async () => {
      const batch = [...this.waiting.values()];
      if (batch.length === 0) return;
      this.waiting = new Map();
      await this.home
        .transaction('READ WRITE', EXECUTION, (transaction) => storeTimings(transaction, batch))
        .catch((error: unknown) => this.logger.warn(`Query timings were not stored: ${describeError(error)}`));
    });
    return this.flushing;
  }
}
