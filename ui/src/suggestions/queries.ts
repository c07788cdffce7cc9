import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Dependent, SuggestionDescription, SuggestionList } from '../../../src/ui-contract';
import { api, ApiError } from '../api/client';
import { queryClient, refresh } from '../api/queries';

export type Suggestion = SuggestionDescription;
export type Verb = 'accept' | 'dismiss' | 'undo';

const KEY = ['suggestions'];

/** A large schema takes several requests, each of which goes on where the last one stopped. */
export function useSuggestions(): UseQueryResult<SuggestionList> {
  return useQuery({
    queryKey: KEY,
    queryFn: ({ signal }) => api<SuggestionList>('GET', '/suggestions?state=all', { signal }),
    refetchInterval: ({ state }) => (state.data?.meta.unchecked && !state.error ? 500 : false),
  });
}

export async function lookAgain(): Promise<void> {
  queryClient.setQueryData(KEY, await api<SuggestionList>('GET', '/suggestions?state=all&refresh=true'));
}

/** Gives how many of them are now as asked. The others were changed by a colleague, or by a migration. */
export async function decide(verb: Verb, ids: readonly string[], force = false): Promise<number> {
  const wanted = { accept: 'accepted', dismiss: 'dismissed', undo: 'open' }[verb];
  try {
    const { data } = await api<{ data: { state: string }[] }>('POST', `/suggestions/${verb}`, { body: { ids, force } });
    return data.filter(({ state }) => state === wanted).length;
  } finally {
    void refresh('resources', 'data', 'segments', 'views');
    await refresh(...KEY);
  }
}

export function dependentsIn(error: unknown): Dependent[] | undefined {
  return error instanceof ApiError ? (error.problem.dependents as Dependent[] | undefined) : undefined;
}
