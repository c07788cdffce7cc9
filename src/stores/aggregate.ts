import type { Operand } from '../catalog/resolve/predicate.js';
import type { Bucket, MeasureFunction } from '../query/aggregation.js';
import type { Direction } from '../query/ast.js';
import type { Value } from '../query/exact-json.js';
import type { Selection } from './query-engine.js';

/** Rows with equal values fall in one group, and so do those with NULL. A relation is a term for its label and each key field. */
export interface GroupTerm {
  readonly operand: Operand;
  /**
   * For a date or a timestamp, on the calendar of the plan's zone. The value is then the bucket's first day as
   * `YYYY-MM-DD` or, for an hour, its first instant. Weeks start on Monday.
   */
  readonly bucket?: Bucket;
}

/**
 * NULLs are passed over, and with no other value the result is NULL, or 0 for `count`. A count is a number. A sum or an
 * average is decimal text, or a number for a `float` field. A minimum or a maximum is a value of its field.
 */
export type MeasureTerm =
  | { readonly function: 'count'; readonly operand?: Operand }
  | { readonly function: Exclude<MeasureFunction, 'count'>; readonly operand: Operand };

export interface GroupOrderTerm {
  readonly of: 'groups' | 'measures';
  readonly index: number;
  readonly direction: Direction;
}

export interface AggregatePlan extends Selection {
  /** With none there is exactly one group, even of no rows. */
  readonly groups: readonly GroupTerm[];
  readonly measures: readonly MeasureTerm[];
  /** A total order: it names every group term. NULLs come last in both directions. */
  readonly order: readonly GroupOrderTerm[];
  readonly limit: number;
  readonly timeZone: string;
}

export interface StoredGroup {
  /** One for each group term, in the form that values travel in. */
  readonly group: readonly Value[];
  /** The number of rows. */
  readonly count: number;
  /** One for each measure. */
  readonly values: readonly Value[];
}
