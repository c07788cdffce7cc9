import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { saveEntries, undoChange } from '../../api/registry';
import { Message } from '../../kit/states';
import { toastWithOffer } from '../../kit/toasts';
import { listPath } from '../../routes/paths';
import { Byline } from '../changes/byline';
import { ChangeDialog } from '../changes/change-dialog';
import { DifferenceTable } from '../changes/difference-table';
import { useEntryLabels } from '../changes/entry-labels';
import { nounOf } from '../changes/kinds';
import { PlainDialog } from '../changes/plain-dialog';
import { History } from '../history/history';
import { EditButton } from './edit-button';
import { entryPath } from './entry-path';

interface Props {
  readonly entry: EntryDescription;
  readonly onClose: () => void;
}

function References({ title, all }: { readonly title: string; readonly all: EntryDescription['uses'] }): ReactNode {
  const labelOf = useEntryLabels(all);
  if (all.length === 0) return null;
  return (
    <section className="config-stack" aria-label={title}>
      <h3>{title}</h3>
      <div className="config-line">
        {all.map(({ kind, name, label }) => (
          <span key={`${kind}/${name}`} className="config-reference">
            <span className="dim">{nounOf(kind)}</span>{' '}
            <Link className="link" href={kind === 'resources' ? listPath(name) : entryPath({ kind, name })}>
              {labelOf({ kind, name, label })}
            </Link>
          </span>
        ))}
      </div>
    </section>
  );
}

function DeleteDialog({ entry, onDeleted, onClose }: Props & { readonly onDeleted: () => void }): ReactNode {
  const { kind, name, label, version, clash } = entry;
  const remove = async (force: boolean): Promise<void> => {
    const { change } = await saveEntries({ changes: [{ kind, name, version, definition: null }], force });
    // A stored entry cannot be saved again under a name that the code declares.
    const mayUndo = change !== null && !clash;
    toastWithOffer(`Deleted “${label}”.`, mayUndo ? { label: 'Undo', run: () => undoChange(change) } : undefined);
    onDeleted();
  };
  return (
    <ChangeDialog
      title={`Delete the ${nounOf(kind)} “${label}”?`}
      action="Delete"
      danger
      onSubmit={remove}
      onClose={onClose}
    >
      {clash
        ? 'Only the stored one is deleted, and the one in code is then in force.'
        : 'It goes for everyone. You can restore it from the history.'}
    </ChangeDialog>
  );
}

export function EntryDialog({ entry, onClose }: Props): ReactNode {
  const { kind, name, label, origin, definition, set_aside: setAside, author, changed_at: changedAt } = entry;
  // The entry as it was when Delete was pressed, so that a colleague's later change is not deleted unseen.
  const [deleting, setDeleting] = useState<EntryDescription>();
  return (
    <PlainDialog title={label} onClose={onClose}>
      <div className="config-stack" data-roomy>
        <div className="config-line">
          <span className="badge" data-tone="">
            {nounOf(kind)}
          </span>
          <span className="grow">{author && changedAt && <Byline author={author} instant={changedAt} />}</span>
          {entry.version !== null && (
            <Button variant="default" c="var(--red)" onClick={() => setDeleting(entry)}>
              {entry.clash ? 'Delete the stored one' : 'Delete'}
            </Button>
          )}
          <EditButton entry={entry} />
        </div>
        {origin === 'code' && (
          <div className="note" data-tone={setAside ? 'amber' : ''}>
            This is declared in code, so only an engineer can change it.
            {setAside && ' One with the same name is stored here too. It is set aside, and has no effect.'}
          </div>
        )}
        {origin !== 'code' && entry.clash && (
          <div className="note" data-tone="amber">
            <Message text={entry.clash} />
          </div>
        )}
        {entry.problems.length > 0 && (
          <div className="note" data-tone="red">
            <ul className="config-stack" aria-label="Problems">
              {entry.problems.map(({ detail, hint = '' }, index) => (
                <li key={index}>
                  <Message text={`${detail} ${hint}`} />
                </li>
              ))}
            </ul>
          </div>
        )}
        <DifferenceTable before={null} after={definition} />
        {setAside && (
          <section className="config-stack">
            <h3>The stored one that is set aside</h3>
            <DifferenceTable before={null} after={setAside} />
          </section>
        )}
        {entry.declared && (
          <section className="config-stack">
            <h3>The one in code, which would take over</h3>
            <DifferenceTable before={null} after={entry.declared} />
          </section>
        )}
        <References title="Uses" all={entry.uses} />
        <References title="Used by" all={entry.used_by} />
        {entry.version !== null && (
          <section className="config-stack">
            <h3>History</h3>
            <History of={{ kind, name }} />
          </section>
        )}
      </div>
      {deleting && <DeleteDialog entry={deleting} onDeleted={onClose} onClose={() => setDeleting(undefined)} />}
    </PlainDialog>
  );
}
