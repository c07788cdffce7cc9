import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Aggregate, Aggregation, FilterGroup, Query, Value } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { allOf, NO_FILTER } from '../filters/tree';
import { stateOf } from '../list/list-state';
import { writeAddress } from '../list/list-url';
import { listPath } from '../routes/paths';

export type { Chart } from '../../../src/ui-contract';

export interface Group {
  readonly group: readonly Value[];
  readonly values: readonly Value[];
  readonly count: number;
  readonly filter_group: FilterGroup | null;
}

export interface Groups extends Pick<Aggregate, 'meta'> {
  readonly data: readonly Group[];
}

/** The rows that a chart, or a part of it, measures. */
export interface Rows {
  readonly resource: string;
  readonly query: Query;
  /** The query's own zone, else its view's, else the user's. */
  readonly zone: string;
}

export const LARGEST_FIRST = [{ measure: 0, direction: 'desc' }] as const;

export function within(rows: Rows, filter: FilterGroup): Rows {
  return { ...rows, query: { ...rows.query, filter_group: allOf(rows.query.filter_group ?? NO_FILTER, filter) } };
}

/** The list of the rows behind a group. Nothing if no filter can name them. */
export function pathOf(rows: Rows, filter: FilterGroup | null): string | undefined {
  if (!filter) return undefined;
  const { query } = within(rows, filter);
  return listPath(rows.resource, writeAddress({ view: query.view, state: stateOf(query) }));
}

export function useAggregate({ resource, query, zone }: Rows, aggregation: Aggregation): UseQueryResult<Groups> {
  const body = { ...query, time_zone: zone, ...aggregation };
  return useQuery({
    queryKey: ['data', resource, 'aggregate', body],
    queryFn: ({ signal }) => api<Groups>('POST', `${resourceUrl(resource)}/aggregate`, { body, signal }),
    // Coming back from the rows behind a bar should not measure the whole table again.
    staleTime: 60_000,
  });
}
