import { useDebouncedValue } from '@mantine/hooks';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Preview } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import type { Target } from '../list/selection';
import type { Action } from './runs';

export function actionUrl(resource: string, { name }: Action): string {
  return `${resourceUrl(resource)}/actions/${encodeURIComponent(name)}`;
}

export function fetchPreview(url: string, body: object, signal: AbortSignal): Promise<Preview> {
  return api<Preview>('POST', `${url}/preview`, { body, signal });
}

/** Its key is not under `data`: the number that someone is about to confirm must not move by itself. */
function useAsked(url: string, body: object, enabled: boolean): UseQueryResult<Preview> {
  return useQuery({
    queryKey: ['action-preview', url, body],
    queryFn: ({ signal }) => fetchPreview(url, body, signal),
    enabled,
    staleTime: Infinity,
    gcTime: 0,
  });
}

/** A rule that has an answer while a required field is blank does not read the form. */
function mayReadForm({ approval, form }: Action, blank: Preview): boolean {
  if (approval?.required !== 'sometimes' || form.length === 0) return false;
  return blank.needs_approval === null || !form.some((field) => field.required && field.default === undefined);
}

export interface Outlook {
  readonly preview: Preview | undefined;
  /** Whether it holds for the form as it is now. */
  readonly isCurrent: boolean;
  readonly error: Error | null;
}

/** What an action would do. Typing counts the records again only if the need for approval may depend on it. */
export function usePreview(url: string, action: Action, target: Target, input: object): Outlook {
  const blank = useAsked(url, target, true);
  const typed = JSON.stringify(input);
  const [settled] = useDebouncedValue(typed, 250);
  const follows = blank.data !== undefined && mayReadForm(action, blank.data);
  const filled = useAsked(url, { ...target, input: JSON.parse(settled) as unknown }, follows);
  const { data, error, isFetching } = follows ? filled : blank;
  return {
    preview: data ?? (blank.data && { ...blank.data, needs_approval: null }),
    isCurrent: data !== undefined && !error && !isFetching && (!follows || settled === typed),
    error,
  };
}
