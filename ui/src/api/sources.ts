import { type Query, type QueryClient, useQuery, useQueryClient } from '@tanstack/react-query';
import { whilePresent } from '../browser/activity';
import { fetchAll, unavailableSource } from './client';
import { isLeftOut } from './left-out';
import type { Page, Resource, Source } from './types';

/** The source whose resources have no prefix. */
export const MAIN = 'main';

const POLL_MS = { calm: 60_000, outage: 4000 };
/** A source can be up and too busy to answer. What has only just failed is not sent again at once. */
const REST_MS = 3000;

/** The source for want of which a read failed, or left values out. */
export function awaitedSource({ state: { error, data } }: Pick<Query<unknown, unknown>, 'state'>): string | undefined {
  if (error) return unavailableSource(error);
  const named = (data as { unavailable_sources?: string[] } | undefined)?.unavailable_sources;
  if (Array.isArray(named)) return named[0];
  // The rows of a page all lack the same values.
  const values = (data as Partial<Page> | undefined)?.data?.[0]?.values;
  return Object.values(values ?? {}).filter(isLeftOut)[0]?.source;
}

const stranded = (client: QueryClient): Query[] =>
  client.getQueryCache().findAll({ type: 'active', predicate: (query) => awaitedSource(query) !== undefined });

const namesDown = (sources: readonly Source[] = []): string[] =>
  sources.flatMap(({ name, state }) => (state === 'down' ? name : []));

/** Also reads again what was waiting for a source that is up. */
async function fetchSources(client: QueryClient): Promise<Source[]> {
  const sources = await fetchAll<Source>('/sources');
  const down = namesDown(sources);
  for (const query of stranded(client)) {
    const { errorUpdatedAt, dataUpdatedAt, fetchStatus } = query.state;
    const hasRested = fetchStatus === 'idle' && Date.now() - Math.max(errorUpdatedAt, dataUpdatedAt) >= REST_MS;
    if (hasRested && !down.includes(awaitedSource(query) ?? ''))
      void client.refetchQueries({ queryKey: query.queryKey, exact: true });
  }
  if (namesDown(client.getQueryData(['sources'])).some((name) => !down.includes(name)))
    void client.invalidateQueries({ queryKey: ['segments'] });
  return sources;
}

/**
 * The sources apart from the home. The shell `polls`, with one light request for the whole screen, and only while the tab
 * is visible. An installation in one database is never asked.
 */
export function useSources(resources: ReadonlyMap<string, Resource>, polls = false): readonly Source[] {
  const client = useQueryClient();
  const { data = [] } = useQuery({
    queryKey: ['sources'],
    queryFn: () => fetchSources(client),
    enabled: [...resources.values()].some(({ source }) => source !== undefined),
    staleTime: POLL_MS.calm,
    refetchInterval: ({ state }) =>
      polls && whilePresent(namesDown(state.data)[0] || stranded(client)[0] ? POLL_MS.outage : POLL_MS.calm),
  });
  return data;
}
