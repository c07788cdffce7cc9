import type { HomeQueryable } from '../../../db/home.js';

/**
 * A change to a feature's own tables that has to happen exactly when a write commits. For a source apart, its `Data`
 * waits at home as JSON, and any instance may apply it, so list the effect with `PendingWrites.register`.
 */
export interface Effect<Data, Result = void> {
  /** It is stored with the data, so it must not change. */
  readonly name: string;
  apply(home: HomeQueryable, data: Data): Promise<Result>;
  /** In place of `apply`, if nobody can tell whether the write committed. It must keep the write from being repeated. */
  applyUnknown(home: HomeQueryable, data: Data): Promise<unknown>;
}
