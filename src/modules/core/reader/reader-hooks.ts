import { Injectable } from '@nestjs/common';
import type { Caller, Resource } from '../../../catalog/model.js';
import type { Execution } from '../../../db/database.js';
import type { Query } from '../../../query/ast.js';
import type { SavedView } from './planning/saved-queries.js';

export const READ_KINDS = ['list', 'count', 'aggregate'] as const;
export type ReadKind = (typeof READ_KINDS)[number];

/** Ends a measurement when `work` ends, and passes its outcome on. The execution's tags say what was read. */
export type StopTimer = <T>(execution: Execution, work: T | Promise<T>) => Promise<T>;

/** What features lend to the reader, which knows none of them. A feature sets its hook as its module is made. */
@Injectable()
export class ReaderHooks {
  /** Finds the view that a query names, among those offered to the caller. */
  findView: (idOrName: string, resource: Resource, caller: Caller) => Promise<SavedView | undefined> = () =>
    Promise.resolve(undefined);

  /** Called as a list, a count or an aggregate begins. */
  startTimer: (kind: ReadKind, query: Query, exact: boolean) => StopTimer = () => (_, work) => Promise.resolve(work);
}
