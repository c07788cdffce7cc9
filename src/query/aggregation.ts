import type { Direction, Property, Query } from './ast.js';

export const BUCKETS = ['hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
export const MEASURE_FUNCTIONS = ['count', 'sum', 'avg', 'min', 'max'] as const;

export type Bucket = (typeof BUCKETS)[number];
export type MeasureFunction = (typeof MEASURE_FUNCTIONS)[number];

export interface Grouping {
  readonly property: Property;
  /** For a date or a timestamp. Weeks start on Monday. */
  readonly bucket?: Bucket;
}

export interface Measure {
  readonly function: MeasureFunction;
  /** Only `count` can do without. With one, it counts the rows where the property is set. */
  readonly property?: Property;
}

/** Names one of the request's groupings or measures by its place. */
export type GroupOrder = ({ readonly group: number } | { readonly measure: number }) & {
  readonly direction?: Direction;
};

export interface Aggregation {
  readonly group_by?: readonly Grouping[];
  readonly measures?: readonly Measure[];
  readonly order_by?: readonly GroupOrder[];
  readonly limit?: number;
}

export type AggregateQuery = Query & Aggregation;

/** How long a bucket lasts on the calendar. */
export function lengthOf(bucket: Bucket): Partial<Record<Bucket, number>> {
  return { [bucket]: 1 };
}

export interface Count {
  readonly count: number;
  readonly accuracy: 'exact' | 'estimate' | 'at_least';
}

export const FALLBACKS = ['not_needed', 'unsupported', 'loading', 'behind', 'unavailable'] as const;

export type Fallback = (typeof FALLBACKS)[number];
