import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Execution } from '../../db/database.js';
import { storeTimeout } from '../failures.js';

const SLICE_MS = 10;

/**
 * Filters rows in short time slices. A filter with thousands of values is slow, and must neither outrun its time limit
 * nor block other requests.
 */
export class Pacer {
  private readonly started = performance.now();

  async filter<T>(items: readonly T[], test: (item: T) => boolean, execution: Execution): Promise<T[]> {
    const kept: T[] = [];
    let resumed = performance.now();
    for (const item of items) {
      if (test(item)) kept.push(item);
      if (performance.now() - resumed < SLICE_MS) continue;
      await nextTurn();
      resumed = performance.now();
      execution.signal?.throwIfAborted();
      if (resumed - this.started > execution.timeoutMs) throw storeTimeout(execution);
    }
    return kept;
  }
}
