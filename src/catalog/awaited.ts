import type { SourceName } from './model.js';
import { MAIN } from './sources.js';

/**
 * The sources that have not answered since the start. The catalog has their tables as last seen, or not at all, so a
 * name that it lacks is no proof of a mistake, and no reason to delete anything.
 */
export interface Awaited {
  readonly sources: readonly SourceName[];
  /** The names that definitions give to their tables. */
  readonly names: readonly string[];
  /** Whether one of them has never been seen, so that nobody can say which resources it has. */
  readonly anyUnknown: boolean;
}

/** Whether the name of a resource or a table may belong to a source that is awaited. */
export function isAwaited(awaited: Pick<Awaited, 'sources' | 'names'> | undefined, name: string): boolean {
  if (!awaited) return false;
  return (
    awaited.names.includes(name) || awaited.sources.some((source) => source === MAIN || name.startsWith(`${source}:`))
  );
}
