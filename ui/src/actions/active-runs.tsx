import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { queryClient, refresh } from '../api/queries';
import { whilePresent } from '../browser/activity';
import { toast } from '../kit/toasts';
import { isActive, type Run, type RunList } from './runs';
import { stateWords, tally } from './words';

const KEY = ['runs', 'latest'];

/** A run that is on screen tells of its own end. */
function announce(run: Run): void {
  if (
    queryClient
      .getQueryCache()
      .find({ queryKey: ['run', run.id] })
      ?.isActive()
  )
    return;
  const [state, tone] = stateWords(run);
  const news = `${run.label}: ${run.state === 'done' ? tally(run) : state.toLowerCase()}`;
  toast(tone === 'green' ? news : new Error(news));
  if (run.counts.succeeded > 0) void refresh('data', 'segments');
}

async function fetchLatest(signal: AbortSignal): Promise<Run[]> {
  const { data } = await api<RunList>('GET', '/action-runs?requested_by=me', { signal });
  const open = queryClient.getQueryData<Run[]>(KEY)?.filter((run) => !run.finished_at) ?? [];
  for (const run of data) if (run.finished_at && open.some(({ id }) => id === run.id)) announce(run);
  return data;
}

/** In the sidebar: the user's runs that are under way. It also tells when one that they left has ended. */
export function ActiveRuns(): ReactNode {
  const { data = [] } = useQuery({
    queryKey: KEY,
    queryFn: ({ signal }) => fetchLatest(signal),
    refetchInterval: ({ state: { data: runs = [] } }) =>
      runs.some((run) => !run.finished_at) && whilePresent(runs.some(isActive) ? 2000 : 30_000),
  });
  const { length } = data.filter(isActive);
  return length > 0 && <span className="nav-size nav-aside figures">{length} running</span>;
}
