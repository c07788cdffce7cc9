import type { Store } from '../../catalog/custom-store.js';
import type { Resource } from '../../catalog/model.js';
import type { Execution } from '../../db/database.js';
import { Problem, quote } from '../../query/problem.js';
import { StoreFailure, storeTimeout } from '../failures.js';
import { toValue } from '../values/to-value.js';
import type { MemoryRow } from './leaves.js';
import type { Pushed } from './push-down.js';

function toRow(resource: Resource, given: object): MemoryRow {
  const values = given as Readonly<Record<string, unknown>>;
  return new Map(
    [...resource.fields.values()].map((field) => [field.name, toValue(resource, field, values[field.name])]),
  );
}

/** Reads and checks the rows of a custom store. It stops at the timeout even if the store's code ignores its signal. */
export async function* readStore(
  resource: Resource,
  store: Store,
  pushed: Pushed,
  execution: Execution,
): AsyncGenerator<MemoryRow> {
  const stop = new AbortController();
  let interrupt: (reason: unknown) => void = () => undefined;
  const end = (reason: unknown): void => {
    stop.abort(reason);
    interrupt(reason);
  };
  const leave = (): void => end(execution.signal?.reason);
  const timer = setTimeout(() => end(storeTimeout(execution)), execution.timeoutMs);
  execution.signal?.addEventListener('abort', leave);
  const source = (async function* (): AsyncGenerator<object> {
    yield* await store.rows({ ...pushed, signal: stop.signal });
  })();
  try {
    execution.signal?.throwIfAborted();
    for (;;) {
      stop.signal.throwIfAborted();
      const next = await new Promise<IteratorResult<object>>((resolve, reject) => {
        interrupt = reject;
        source.next().then(resolve, reject);
      });
      if (next.done) return;
      yield toRow(resource, next.value);
    }
  } catch (error) {
    if (error instanceof Problem || execution.signal?.aborted) throw error;
    throw new StoreFailure(502, 'store_error', `The store of ${quote(resource.name)} failed.`, error);
  } finally {
    clearTimeout(timer);
    execution.signal?.removeEventListener('abort', leave);
    stop.abort();
    source.return(undefined).catch(() => undefined);
  }
}
