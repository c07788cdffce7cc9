import {
  MutationCache,
  QueryCache,
  QueryClient,
  type QueryFilters,
  useQuery,
  type UseQueryOptions,
  type UseQueryResult,
  useSuspenseQuery,
} from '@tanstack/react-query';
import { createContext, use } from 'react';
import { type LayoutPreview, propertyName, type Query } from '../../../src/ui-contract';
import { whilePresent } from '../browser/activity';
import { useStore } from '../browser/store';
import { api, ApiError, fetchAll, isOutage, resourceUrl } from './client';
import { withCuts, withoutLargeFields, withUnavailable } from './left-out';
import { FollowsPreview, shownPreview } from './preview';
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

/** A query is of the kind that its key starts with, and of the one that its `meta` names as `alsoAfter`. */
function ofKinds(kinds: readonly unknown[]): QueryFilters {
  return { predicate: ({ queryKey, meta }) => kinds.includes(queryKey[0]) || kinds.includes(meta?.alsoAfter) };
}

/** Call after a change. Rows, counts and records all have keys that start with `data`. */
export function refresh(...kinds: readonly string[]): Promise<void> {
  return queryClient.invalidateQueries(ofKinds(kinds));
}

/** Like `refresh`, but nothing is read again until it is next shown. */
export function markStale(...kinds: readonly string[]): void {
  void queryClient.invalidateQueries({ ...ofKinds(kinds), refetchType: 'none' });
}

/** With `asKnown`, what the shell has loaded is good enough, unless a change has put it out of date. */
interface Freshness {
  readonly asKnown?: boolean;
}

const onMount =
  ({ asKnown }: Freshness) =>
  ({ state }: { readonly state: { readonly isInvalidated: boolean } }): boolean =>
    !asKnown || state.isInvalidated;

/** By name, in the order of their labels. */
export type Resources = ReadonlyMap<string, Resource>;

/** The user's own resources, or those of a preview. */
export async function fetchResources(preview?: LayoutPreview, signal?: AbortSignal): Promise<Resources> {
  const { data } = await (preview
    ? api<{ data: Resource[] }>('POST', '/layouts/preview', { body: preview, signal, changes: false })
    : api<{ data: Resource[] }>('GET', '/resources', { signal }));
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return new Map(data.sort((a, b) => compare(a.label, b.label)).map((resource) => [resource.name, resource]));
}

/** Whatever is being previewed. */
export function useOwnResources(): Resources {
  return useSuspenseQuery({
    queryKey: ['resources'],
    queryFn: () => fetchResources(),
    staleTime: 60_000,
    refetchOnMount: false,
  }).data;
}

/** Stands in for the user's own resources, as the shell's does during a preview. */
export const ResourcesOverride = createContext<Resources | undefined>(undefined);

export function useResources(): Resources {
  const own = useOwnResources();
  return use(ResourcesOverride) ?? own;
}

/** Call as a screen opens. Its parts come and go as the user works, and do not ask again each time. */
export function checkResources(): void {
  void queryClient.refetchQueries({ queryKey: ['resources'], stale: true }, { cancelRefetch: false });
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

export function useSegments(freshness: Freshness = {}): UseQueryResult<Segment[]> {
  return useQuery({
    queryKey: ['segments'],
    queryFn: fetchSegments,
    refetchOnMount: onMount(freshness),
    refetchInterval: ({ state }) => whilePresent(pollInterval(state.data)),
  });
}

/** Changes a segment's size in the sidebar, whether it came with the segment or was counted for this user. */
export function resizeSegment(resource: string, name: string, resize: (size: number) => number): void {
  // Setting what is there already would only put off the next poll.
  queryClient.setQueryData<Segment[]>(['segments'], (segments) => {
    const size = segments?.find((one) => one.name === name)?.size ?? null;
    if (size === null || resize(size) === size) return undefined;
    return segments?.map((one) => (one.name === name ? { ...one, size: resize(size) } : one));
  });
  queryClient.setQueriesData<Count>({ queryKey: ['data', resource, 'size', name] }, (counted) =>
    counted?.accuracy === 'exact' ? { ...counted, count: resize(counted.count) } : undefined,
  );
}

/** A segment's page says how the segment is now, so the list of segments need not be read again to show it. */
function noteSegment(
  resource: string,
  { view, search, filter_group: filter }: Query,
  { segment, count }: Page['meta'],
): void {
  const known = queryClient.getQueryData<Segment[]>(['segments']);
  if (!segment || !known) return;
  if (known.find(({ name }) => name === segment.name)?.state !== segment.state) void refresh('segments');
  else if (count?.accuracy === 'exact' && !view && !search && !filter?.expressions.length)
    resizeSegment(resource, segment.name, () => count.count);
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

export function useViews(freshness: Freshness = {}): UseQueryResult<View[]> {
  return useQuery({ queryKey: ['views'], queryFn: fetchViews, staleTime: 60_000, refetchOnMount: onMount(freshness) });
}

function countKey(resource: string, query: Query, exact: boolean): readonly [string, string, string, object] {
  const { view, segment, search, filter_group, time_zone } = query;
  return ['data', resource, 'count', { view, segment, search, filter_group, time_zone, exact }];
}

/** Rows of a view that a colleague has changed wait for its new filter, so that the two agree on screen. */
async function fetchRows(resource: string, query: Query, asUser: boolean, signal: AbortSignal): Promise<Page> {
  const body = { ...query, preview: asUser ? undefined : shownPreview.get() };
  const page = await api<Page>('POST', `${resourceUrl(resource)}/query`, { body, signal });
  const shown = knownView(query.view);
  if (shown && shown.updated_at !== page.meta.view_updated_at) await refresh('views');
  noteSegment(resource, query, page.meta);
  if (page.meta.count) queryClient.setQueryData(countKey(resource, query, false), page.meta.count);
  return page;
}

/** What a table asks for beside its rows: their places in a queue, the count, and only the start of large values. */
export const FOR_A_TABLE = { places: true, count: true, previews: 'all' } as const;

type RowsQuery = Query & { readonly places?: boolean; readonly count?: boolean };

/** How rows are read in this part of the page. Those read as the user during a preview are kept apart from its own. */
export function useRowsOptions(): (resource: string, query: RowsQuery) => UseQueryOptions<Page> {
  const asUser = useStore(shownPreview) !== undefined && !use(FollowsPreview);
  return (resource, query) => ({
    queryKey: ['data', resource, 'rows', query, ...(asUser ? ['as-user'] : [])],
    queryFn: ({ signal }) =>
      withoutLargeFields(query.fields?.map(propertyName) ?? [], async (names, leftOut) => {
        const body = { ...query, fields: query.fields?.filter((field) => names.includes(propertyName(field))) };
        const page = await fetchRows(resource, body, asUser, signal);
        const whole = (row: Row): Row['values'] =>
          withUnavailable({ ...withCuts(row), ...leftOut }, names, page.meta.unavailable_sources);
        return { ...page, data: page.data.map((row) => ({ ...row, values: whole(row) })) };
      }),
    placeholderData: (last, lastQuery) => (lastQuery?.queryKey[1] === resource ? last : undefined),
  });
}

/** The last page stays until the next one comes. A request that is no longer wanted is cancelled. */
export function useRows(resource: string, query: RowsQuery): UseQueryResult<Page> {
  return useQuery(useRowsOptions()(resource, query));
}

export function useCount(
  resource: string,
  query: Query,
  { exact = false, enabled = true } = {},
): UseQueryResult<Count> {
  return useQuery({
    queryKey: countKey(resource, query, exact),
    queryFn: ({ queryKey: [, , , body], signal }) =>
      api<Count>('POST', `${resourceUrl(resource)}/count`, { body, signal }),
    enabled,
  });
}
