import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Execution } from '../../db/database.js';
import { storeTimeout } from '../failures.js';

const SLICE_MS = 10;

/** A filter of thousands of values is real work. This keeps it within its time limit, and from holding up other requests. */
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
