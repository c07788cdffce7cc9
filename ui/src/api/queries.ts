import {
  MutationCache,
  QueryCache,
  QueryClient,
  useQuery,
  type UseQueryResult,
  useSuspenseQuery,
} from '@tanstack/react-query';
import { propertyName, type Query } from '../../../src/ui-contract';
import { whilePresent } from '../browser/activity';
import { api, ApiError, fetchAll, isOutage, resourceUrl } from './client';
import { withoutLargeFields, withUnavailable } from './left-out';
import { recover } from './recovery';
import { awaitedSource } from './sources';
import type { Count, Page, Resource, Row, Segment, View } from './types';

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({
    onError: (error) => recover(queryClient, error),
    // The shell then says which source is down, and watches for its return.
    onSettled: (_data, _error, query) =>
      void (awaitedSource(query) && queryClient.invalidateQueries({ queryKey: ['sources'] }, { cancelRefetch: false })),
  }),
  mutationCache: new MutationCache({
    // The user is told that an earlier try went through, so the screen should show what it made.
    onError: (error) =>
      void (error instanceof ApiError && error.problem.code === 'idempotency_key_reused' && refresh('data')),
  }),
  defaultOptions: {
    queries: {
      staleTime: 5000,
      // Rows must not move under someone who is coming back to them, and each read is audited.
      refetchOnWindowFocus: false,
      networkMode: 'always',
      retry: (failures, error) => failures < 1 && isOutage(error),
    },
    mutations: { networkMode: 'always' },
  },
});

/** Call after a change. Rows, counts and records all have keys that start with `data`. */
export async function refresh(...kinds: readonly string[]): Promise<void> {
  await Promise.all(kinds.map((kind) => queryClient.invalidateQueries({ queryKey: [kind] })));
}

/** By name, in the order of their labels. */
export type Resources = ReadonlyMap<string, Resource>;

export function useResources(): Resources {
  return useSuspenseQuery({
    queryKey: ['resources'],
    async queryFn() {
      const { compare } = new Intl.Collator(undefined, { numeric: true });
      const resources = (await fetchAll<Resource>('/resources')).sort((a, b) => compare(a.label, b.label));
      return new Map(resources.map((resource) => [resource.name, resource]));
    },
    staleTime: 60_000,
  }).data;
}

/** A first build that ends while the list is being read shows as `building` but no longer `refreshing`. */
export const isChanging = ({ state, refreshing }: Segment): boolean => refreshing || state === 'building';

/** How many answers in a row have had a segment that is behind. */
let timesBehind = 0;

async function fetchSegments(): Promise<Segment[]> {
  const segments = await fetchAll<Segment>('/segments');
  timesBehind = segments.some(({ state, fresh }) => state === 'ready' && !fresh) ? timesBehind + 1 : 0;
  return segments;
}

/** The size of a segment that is behind is about to change. The pauses grow, since its database may be busy or down. */
function pollInterval(segments: readonly Segment[] = []): number {
  if (segments.some(isChanging)) return 1500;
  return timesBehind > 0 ? Math.min(1000 * 2 ** timesBehind, 60_000) : 60_000;
}

export function useSegments(): UseQueryResult<Segment[]> {
  return useQuery({
    queryKey: ['segments'],
    queryFn: fetchSegments,
    refetchInterval: ({ state }) => whilePresent(pollInterval(state.data)),
  });
}

const knownView = (id: string | undefined): View | undefined =>
  queryClient.getQueryData<View[]>(['views'])?.find((view) => view.id === id);

/** What was read by a view's id is out of date once that view has changed. */
async function fetchViews(): Promise<View[]> {
  const views = await fetchAll<View>('/views');
  const changed = views.filter(({ id, updated_at }) => (knownView(id)?.updated_at ?? updated_at) !== updated_at);
  for (const { resource } of changed) void queryClient.invalidateQueries({ queryKey: ['data', resource] });
  return views;
}

export function useViews(): UseQueryResult<View[]> {
  return useQuery({ queryKey: ['views'], queryFn: fetchViews, staleTime: 60_000 });
}

/** Rows of a view that a colleague has changed wait for its new filter, so that the two agree on screen. */
async function fetchRows(resource: string, query: Query, signal: AbortSignal): Promise<Page> {
  const page = await api<Page>('POST', `${resourceUrl(resource)}/query`, { body: query, signal });
  const shown = knownView(query.view);
  if (shown && shown.updated_at !== page.meta.view_updated_at) await refresh('views');
  return page;
}

/** The last page stays until the next one comes. A request that is no longer wanted is cancelled. */
export function useRows(resource: string, query: Query & { readonly places?: boolean }): UseQueryResult<Page> {
  return useQuery({
    queryKey: ['data', resource, 'rows', query],
    queryFn: ({ signal }) =>
      withoutLargeFields(query.fields?.map(propertyName) ?? [], async (names, leftOut) => {
        const body = { ...query, fields: query.fields?.filter((field) => names.includes(propertyName(field))) };
        const page = await fetchRows(resource, body, signal);
        const whole = ({ values }: Row): Row['values'] =>
          withUnavailable({ ...values, ...leftOut }, names, page.meta.unavailable_sources);
        return { ...page, data: page.data.map((row) => ({ ...row, values: whole(row) })) };
      }),
    placeholderData: (last, lastQuery) => (lastQuery?.queryKey[1] === resource ? last : undefined),
  });
}

export function useCount(
  resource: string,
  query: Query,
  { exact = false, enabled = true } = {},
): UseQueryResult<Count> {
  const { view, segment, search, filter_group, time_zone } = query;
  const body = { view, segment, search, filter_group, time_zone, exact };
  return useQuery({
    queryKey: ['data', resource, 'count', body],
    queryFn: ({ signal }) => api<Count>('POST', `${resourceUrl(resource)}/count`, { body, signal }),
    enabled,
  });
}
