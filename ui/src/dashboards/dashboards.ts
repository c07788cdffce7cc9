import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { DashboardDescription as Dashboard } from '../../../src/ui-contract';
import { fetchAll } from '../api/client';
import type { Chart } from '../charts/use-aggregate';
import { counted } from '../values/numbers';

export type { Dashboard };
export type SavedChart = Dashboard['charts'][number];

export const DASHBOARDS = '/-/dashboards';

export function useDashboards(): UseQueryResult<Dashboard[]> {
  return useQuery({
    queryKey: ['dashboards'],
    queryFn: () => fetchAll<Dashboard>('/dashboards'),
  });
}

/** A chart as it is sent, without what the server says about it. */
export function definitionOf({ name, type, resource, query, measure, group_by, split_by, wide }: Chart): Chart {
  return { name, type, resource, query, measure, group_by, split_by, wide };
}

export function chartCount({ charts: { length } }: Dashboard): string {
  return counted(length, 'chart');
}

export function audienceWords({ shared_with: roles }: Dashboard): string {
  if (roles.length === 0) return 'Only you';
  return `Shared with ${roles.includes('*') ? 'everyone' : roles.join(', ')}`;
}
