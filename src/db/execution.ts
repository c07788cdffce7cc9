import type { TableName } from '../catalog/model.js';
import type { Problem } from '../query/problem.js';

/**
 * What work on business data does when it collides with the application. It gives way in each case.
 *
 * - `retry`: it hardly waits for a lock. It is rolled back, and run again after a pause.
 * - `fail`: for work that is costly or cannot be run again. It waits for a lock only while the application is not
 *   waiting for it. When the application is, it is rolled back.
 * - `finish`: for work with effects outside the database, which a rollback would not undo. It keeps its locks, but while
 *   the application waits for one of them, its own statements fail instead of waiting.
 */
export type OnCollision = 'retry' | 'fail' | 'finish';

export interface Execution {
  readonly timeoutMs: number;
  /** The error for running past `timeoutMs`, if that is not the limit `statementMs`. */
  readonly timedOut?: () => Problem;
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  /** The most that one statement's rows of text may hold. Past it, the statement throws `OverBudget`. */
  readonly mostBytes?: number;
  /** Whether the work reads a segment's stored members. */
  readonly readsMembers?: boolean;
  /** On a source the default is `retry`. A transaction on the home sets it if it touches business rows too. */
  readonly onCollision?: OnCollision;
  /** How long to go on trying for a lock, if that is shorter than usual. */
  readonly tryingMs?: number;
  /** Whose work it is. All the work under one name holds a quarter of the pool at most, and the rest waits its turn. */
  readonly share?: string;
  /** The table that a statement lists. If row-level security hides all of it by mistake, no rows is an error that says so. */
  readonly lists?: TableName;
  /** Whether the statement counts the rows of `lists`, so that a lone 0 means no rows too. */
  readonly counts?: boolean;
  /** The table that the work is going to change. */
  readonly writesTo?: TableName;
  /** Asks work that is set to `finish` to end now, because it is holding the application up. */
  readonly onAskedToStop?: (reason: Problem) => void;
  /** Added to each statement as a comment, to trace it to its resource, view, segment and request. */
  readonly tags: Readonly<Record<string, string | undefined>>;
}
