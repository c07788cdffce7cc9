import { useDebouncedValue } from '@mantine/hooks';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { SearchResults } from '../../../src/ui-contract';
import { api } from '../api/client';

export interface Search {
  readonly hits: SearchResults['data'];
  /** Nothing until the search is over. */
  readonly meta: SearchResults['meta'] | undefined;
  readonly error: Error | null;
}

function useStage(text: string, pauseMs: number, indexedOnly: boolean, ready: boolean): UseQueryResult<SearchResults> {
  const [settled] = useDebouncedValue(text, pauseMs);
  // The key follows each keystroke, which cancels the last search and keeps its hits from being picked.
  return useQuery({
    queryKey: ['data', 'search', text, indexedOnly],
    queryFn: ({ signal }) =>
      api<SearchResults>('POST', '/search', { body: { text, indexed_only: indexedOnly }, signal }),
    enabled: ready && text !== '' && settled === text,
    gcTime: 0,
  });
}

/** What indexes know comes at once. Tables are read only when the typing has paused. */
export function useFindings(text: string): Search {
  const quick = useStage(text, 120, true, true);
  const full = useStage(text, 400, false, quick.isSuccess);
  // The first hits keep their places, so that none moves under the pointer.
  const all = [...(quick.data?.data ?? []), ...(full.data?.data ?? [])];
  const hits = [...new Map(all.map((hit) => [`${hit.key} ${hit.resource}`, hit])).values()];
  return { hits, meta: full.data?.meta, error: quick.error ?? full.error };
}
