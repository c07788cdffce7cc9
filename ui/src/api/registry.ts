import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { EntryDescription, RegistryChanges, SavedChanges } from '../../../src/ui-contract';
import { api, fetchAll } from './client';
import { refresh } from './queries';

export type Entry<Definition> = Omit<EntryDescription, 'definition'> & { readonly definition: Definition | null };

/** The entries of the registry that the user may manage. */
export function useEntries<Definition = EntryDescription['definition']>(
  filter: { readonly kind?: string; readonly resource?: string } = {},
): UseQueryResult<Entry<Definition>[]> {
  return useQuery({
    queryKey: ['registry', 'entries', filter],
    queryFn: ({ signal }) => fetchAll<Entry<Definition>>(`/registry?${new URLSearchParams(filter)}`, signal),
  });
}

/** Any screen may show what a change to the registry has touched. */
export function refreshConfigured(): Promise<void> {
  return refresh('registry', 'resources', 'segments', 'views', 'roles', 'dashboards', 'data');
}

export async function saveEntries(body: RegistryChanges): Promise<SavedChanges> {
  const saved = await api<SavedChanges>('POST', '/registry/changes', { body });
  await refreshConfigured();
  return saved;
}

export async function undoChange(change: string, force?: boolean): Promise<SavedChanges> {
  const saved = await api<SavedChanges>('POST', `/registry/changes/${change}/undo`, { body: { force } });
  await refreshConfigured();
  return saved;
}
