import { useDidUpdate } from '@mantine/hooks';
import { useLocation } from 'wouter';
import { SELF } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { shownPreview } from '../api/preview';
import type { Page, Resource } from '../api/types';
import { editedPart, type LayoutPart } from '../kit/edit-layout';
import { listPath, recordPath } from '../routes/paths';
import { useOpened } from './draft/opened';

interface Place {
  /** The one that the page shows, if any. */
  readonly resource: Resource | undefined;
  readonly show: (part: LayoutPart, resource?: Resource) => void;
}

async function firstKeyOf({ name, key }: Resource): Promise<string | undefined> {
  if (key.length === 0) return undefined;
  const body = { fields: [SELF], pagination: { per_page: 1 }, preview: shownPreview.get() };
  // Without a record to look at, its settings can still be edited.
  const page = await api<Page>('POST', `${resourceUrl(name)}/query`, { body, changes: false }).catch(() => undefined);
  return page?.data[0]?.key ?? undefined;
}

/** Keeps the panel and the page in step: the list's settings are beside the list, and a record's beside a record. */
export function usePlace(part: LayoutPart): Place {
  const [path, navigate] = useLocation();
  const { resource: here, key } = useOpened();
  useDidUpdate(() => {
    if (here && (part === 'list' || part === 'record')) editedPart.set(key ? 'record' : 'list');
  }, [path]);

  const showRecord = async (resource: Resource): Promise<void> => {
    const from = location.href;
    const first = await firstKeyOf(resource);
    if (location.href !== from || editedPart.get() !== 'record') return;
    if (first !== undefined) navigate(recordPath(resource.name, first));
    else if (resource !== here) navigate(listPath(resource.name));
  };
  return {
    resource: here,
    show(next, resource = here) {
      editedPart.set(next);
      if (!resource || next === 'menu') return;
      if (next === 'record') {
        if (!key || resource !== here) void showRecord(resource);
      } else if (resource !== here || (next === 'list' && key)) navigate(listPath(resource.name));
    },
  };
}
