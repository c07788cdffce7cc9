import type { Operand } from '../catalog/resolve/predicate.js';
import type { MeasureTerm, Selection } from '../catalog/resolve/selection.js';
import type { Bucket } from '../query/aggregation.js';
import type { Direction } from '../query/ast.js';
import type { Value } from '../query/exact-json.js';

/**
 * Rows with equal values form one group, and so do those with NULL. Grouping by a relation takes one term for its label
 * and one for each key field.
 */
export interface GroupTerm {
  readonly operand: Operand;
  /**
   * For a date or a timestamp, on the calendar of the plan's zone. The value is then the bucket's first day as
   * `YYYY-MM-DD` or, for an hour, its first instant. Weeks start on Monday.
   */
  readonly bucket?: Bucket;
}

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
  /** One for each group term, in the form that the API uses. */
  readonly group: readonly Value[];
  /** The number of rows. */
  readonly count: number;
  /** One for each measure. */
  readonly values: readonly Value[];
}
