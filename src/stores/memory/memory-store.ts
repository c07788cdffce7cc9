import type { Store } from '../../catalog/custom-store.js';

export interface MemoryStoreOptions extends Pick<Store, 'fields' | 'key' | 'rowLimit'> {
  /** Read afresh for each query, so changes to the array show at once. */
  readonly rows: readonly object[];
}

/** A store over rows that the process holds. It pushes nothing down. */
export function memoryStore({ rows, ...shape }: MemoryStoreOptions): Store {
  return { ...shape, rows: () => rows.slice() };
}
