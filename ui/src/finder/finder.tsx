import { VisuallyHidden } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { createStore, useStore } from '../browser/store';
import type { Screen } from '../routes/screen';

const finderOpen = createStore(false);
const KEYS = /Mac|iPad|iPhone/.test(navigator.userAgent) ? '⌘ K' : 'Ctrl K';

export function FinderButton(): ReactNode {
  return (
    <>
      <span className="grow" />
      <button type="button" className="quiet" title="Search everything" onClick={() => finderOpen.set(true)}>
        <IconSearch />
        <VisuallyHidden>Search everything</VisuallyHidden> <kbd>{KEYS}</kbd>
      </button>
    </>
  );
}

/** Ctrl-K, from anywhere but another dialog. */
export function Finder({ screens }: { readonly screens: readonly Screen[] }): ReactNode {
  const open = useStore(finderOpen);
  useWindowEvent('keydown', (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.shiftKey || event.altKey || event.key.toLowerCase() !== 'k') return;
    event.preventDefault();
    if (open || !document.querySelector('[aria-modal]')) finderOpen.set(!open);
  });
  // Fetched ahead, or a paste that follows the keys at once would go nowhere.
  const { data: file } = useQuery({
    queryKey: ['finder'],
    queryFn: () => import('./finder-dialog'),
    staleTime: Infinity,
    structuralSharing: false,
  });
  return open && file && <file.FinderDialog screens={screens} onClose={() => finderOpen.set(false)} />;
}
