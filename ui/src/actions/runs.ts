import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ResultList, Run } from '../../../src/ui-contract';
import { api } from '../api/client';
import { queryClient, refresh } from '../api/queries';
import type { Resource } from '../api/types';
import { whilePresent } from '../browser/activity';

export type { ActionDescription as Action, FormFieldDescription as FormField } from '../../../src/ui-contract';
export type { Run, RunAnswer, RunList } from '../../../src/ui-contract';
export type Result = ResultList['data'][number];

export const RUNS = '/-/runs';
export const APPROVALS = '/-/approvals';

/** Whether the user may make actions for a resource. */
export function managesActions({ manage, can }: Resource): boolean {
  return manage.includes('actions') && can.includes('update');
}

export function runPath({ id, approval }: Run): string {
  return `${approval ? APPROVALS : RUNS}/${id}`;
}

export function runUrl(id: string): string {
  return `/action-runs/${encodeURIComponent(id)}`;
}

export function isActive({ state }: Run): boolean {
  return state === 'queued' || state === 'running';
}

/** Reloads whatever this state of a run may have put out of date. */
function refreshAfter({ finished_at: ended, counts }: Run): void {
  void refresh('runs', ...(ended && counts.succeeded > 0 ? ['data', 'segments'] : []));
}

/** Call with the answer to anything that starts, decides or cancels a run. */
export function noteRun(run: Run): void {
  // A poll that is under way would bring back the state before.
  void queryClient.cancelQueries({ queryKey: ['run', run.id] });
  queryClient.setQueryData(['run', run.id], run);
  refreshAfter(run);
}

/** Follows a run until it ends. */
export function useRun(id: string): UseQueryResult<Run> {
  return useQuery({
    queryKey: ['run', id],
    async queryFn({ signal }) {
      const run = await api<Run>('GET', runUrl(id), { signal });
      const before = queryClient.getQueryData<Run>(['run', id]);
      if (before && before.state !== run.state) refreshAfter(run);
      return run;
    },
    refetchInterval: ({ state: { data } }) => data?.finished_at === null && whilePresent(isActive(data) ? 700 : 5000),
  });
}
