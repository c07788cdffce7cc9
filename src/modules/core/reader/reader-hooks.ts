import { Injectable } from '@nestjs/common';
import type { Caller, Resource } from '../../../catalog/model.js';
import type { Execution } from '../../../db/database.js';
import type { Query } from '../../../query/ast.js';
import type { SavedView } from './planning/saved-queries.js';

export const READ_KINDS = ['list', 'count', 'aggregate'] as const;
export type ReadKind = (typeof READ_KINDS)[number];

/** Ends a measurement when `work` ends, and passes its outcome on. The execution's tags say what was read. */
export type StopTimer = <T>(execution: Execution, work: T | Promise<T>) => Promise<T>;

/**
 * Hooks through which features extend the reader, so that it imports none of them. A feature sets its hook when its
 * module is created.
 */
@Injectable()
export class ReaderHooks {
  /** Finds the view that a query names, among those offered to the caller. */
  findView: (idOrName: string, resource: Resource, caller: Caller) => Promise<SavedView | undefined> = () =>
    Promise.resolve(undefined);

  /** Called as a list, a count or an aggregate begins. */
  startTimer: (kind: ReadKind, query: Query, exact: boolean) => StopTimer = () => (_, work) => Promise.resolve(work);
}
