import { IconDownload } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import type { Target } from '../list/selection';
import type { List } from '../list/use-list';

const ExportDialog = lazy(async () => ({ default: (await import('./export-dialog')).ExportDialog }));

interface Props {
  readonly list: List;
  /** The rows that are selected, if any are. */
  readonly target: Target | undefined;
}

export function ExportButton({ list, target }: Props): ReactNode {
  const [open, setOpen] = useState(false);
  if (!list.resource.can.includes('export')) return null;
  return (
    <>
      <button type="button" className="quiet" onClick={() => setOpen(true)}>
        <IconDownload />
        Export
      </button>
      <Suspense>{open && <ExportDialog list={list} target={target} onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}
