import type { Grouping, Measure } from '../../../../query/aggregation.js';
import type { Property, Query } from '../../../../query/ast.js';

export interface Chart {
  readonly name: string;
  readonly type: 'number' | 'line' | 'bar';
  readonly resource: string;
  /** The rows that it measures. Without `time_zone`, days are those of the viewer's time zone. */
  readonly query?: Pick<Query, 'view' | 'segment' | 'search' | 'filter_group' | 'time_zone'>;
  /** By default, the count. */
  readonly measure?: Measure;
  /** A line needs a time bucket, a bar any grouping, and a number none. */
  readonly group_by?: Grouping;
  /** Draws a line for each value. */
  readonly split_by?: Property;
  /** Whether it takes a whole row. */
  readonly wide?: boolean;
}

/** A dashboard that only the code can change. */
export interface Dashboard {
  readonly name: string;
  /** Roles. By default, everyone. */
  readonly shared_with?: readonly string[];
  readonly charts: readonly Chart[];
}

export interface SavedChart extends Chart {
  readonly id: string;
}
