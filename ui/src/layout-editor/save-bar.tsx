import { Button } from '@mantine/core';
import { useDidUpdate } from '@mantine/hooks';
import { IconHistory } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { useResources } from '../api/queries';
import { undoChange } from '../api/registry';
import { FormDialog } from '../kit/form-dialog';
import { ErrorNote } from '../kit/states';
import { toast, toastWithOffer } from '../kit/toasts';
import { useTimeZone } from '../session/time-zone';
import { discardDrafts, drafts, referenceOf, type Subject } from './draft/drafts';
import { useEditing } from './draft/editing';
import { saveDrafts } from './draft/save';
import { placeWords } from './draft/words';

const HistoryDialog = lazy(async () => ({
  default: (await import('../configuration/history/history-dialog')).HistoryDialog,
}));

export const SAVING = ['save-layouts'];

/** Such as "Sidebar, Customers for support". */
function useUnsavedWords(): string {
  const resources = useResources();
  return [...drafts.get().values()].map(({ value }) => placeWords(value, [], resources)).join(', ');
}

interface DiscardProps {
  readonly action: string;
  readonly onDiscard: () => void;
  readonly onClose: () => void;
}

export function DiscardDialog({ action, onDiscard, onClose }: DiscardProps): ReactNode {
  return (
    <FormDialog
      title="Discard your changes?"
      action={action}
      danger
      onSubmit={() => Promise.resolve().then(onDiscard)}
      onClose={onClose}
    >
      <span>These are not saved yet: {useUnsavedWords()}.</span>
    </FormDialog>
  );
}

function announce(change: string | null | undefined): void {
  const undo = async (id: string): Promise<void> => {
    await undoChange(id);
    toast('The layout is as it was before.');
  };
  toastWithOffer('The layout is saved.', change ? { label: 'Undo', run: () => undo(change) } : undefined);
}

/** `subject` is what the panel shows, whose history is offered. */
export function SaveBar({ subject }: { readonly subject: Subject | undefined }): ReactNode {
  const [resources, zone, { drafts: unsaved }] = [useResources(), useTimeZone(), useEditing()];
  const words = useUnsavedWords();
  const [dialog, setDialog] = useState<'discard' | 'history'>();
  const save = useMutation({
    mutationKey: SAVING,
    mutationFn: () => saveDrafts(resources, zone),
    onSuccess: (saved) => announce(saved?.change),
  });
  useDidUpdate(() => {
    if (save.isError) save.reset();
  }, [unsaved]);
  // Not `disabled`, which would drop the focus as the save ends.
  const isIdle = unsaved.size === 0 || save.isPending;
  const control = (run: () => void): object => ({
    'aria-disabled': isIdle,
    'data-disabled': isIdle || undefined,
    onClick: () => isIdle || run(),
  });
  return (
    <footer className="layout-footer">
      <ErrorNote error={save.error} />
      <p className="layout-hint" role="status" title={words}>
        {save.isPending
          ? 'Saving…'
          : words
            ? `Not saved yet: ${words}`
            : 'The page shows your changes before you save.'}
      </p>
      <div className="layout-pair">
        <button type="button" className="quiet" disabled={!subject} onClick={() => setDialog('history')}>
          <IconHistory />
          History
        </button>
        <span className="grow" />
        <Button variant="default" {...control(() => setDialog('discard'))}>
          Discard
        </Button>
        <Button {...control(() => save.mutate())}>Save</Button>
      </div>
      {dialog === 'discard' && (
        <DiscardDialog action="Discard" onDiscard={discardDrafts} onClose={() => setDialog(undefined)} />
      )}
      <Suspense>
        {dialog === 'history' && subject && (
          <HistoryDialog {...referenceOf(subject)} onClose={() => setDialog(undefined)} />
        )}
      </Suspense>
    </footer>
  );
}
