import { type ReactNode, useState } from 'react';
import type { EntryDescription, SavedChanges, VersionDescription } from '../../../../src/ui-contract';
import { saveEntries, undoChange } from '../../api/registry';
import { toast } from '../../kit/toasts';
import { ChangeDialog } from '../changes/change-dialog';
import { DifferenceTable } from '../changes/difference-table';
import { useEntryLabels } from '../changes/entry-labels';
import { byKind, countedByKind, nounOf } from '../changes/kinds';
import { ShortList } from '../changes/short-list';

const FIRST_REVERSALS = 8;

interface Props {
  readonly version: VersionDescription;
  readonly onChanged?: () => void;
  readonly onClose: () => void;
}

/** The versions that were saved in one change. */
export type Together = [VersionDescription, ...VersionDescription[]];

function Reversals({ versions }: { readonly versions: Together }): ReactNode {
  const labelOf = useEntryLabels(versions);
  const [{ before, after }] = versions;
  return (
    <>
      {versions.length > FIRST_REVERSALS && <b>This takes back {countedByKind(versions)}.</b>}
      <ShortList items={[...versions].sort(byKind)} first={FIRST_REVERSALS}>
        {(shown) =>
          shown.map((one) => (
            <div key={`${one.kind}/${one.name}`}>
              The {nounOf(one.kind)} “{labelOf(one)}”{' '}
              {one.before ? (one.after ? 'goes back to how it was' : 'comes back') : 'is deleted'}.
            </div>
          ))
        }
      </ShortList>
      {versions.length === 1 && before && after && <DifferenceTable before={after} after={before} />}
    </>
  );
}

function tell(done: string, { change }: SavedChanges): void {
  toast(change === null ? 'It was that way already.' : done);
}

/** Takes back a whole change, of which `versions` are the entries. */
export function UndoDialog({
  versions,
  onChanged,
  onClose,
}: Omit<Props, 'version'> & { readonly versions: Together }): ReactNode {
  const undo = async (force: boolean): Promise<void> => {
    tell('Undid the change.', await undoChange(versions[0].change, force));
    onChanged?.();
  };
  return (
    <ChangeDialog title="Undo this change?" action="Undo" restored={versions} onSubmit={undo} onClose={onClose}>
      <Reversals versions={versions} />
    </ChangeDialog>
  );
}

/** Takes back an entry's latest version, and leaves alone whatever was saved together with it. */
export function UndoEntryDialog({ version, onChanged, onClose }: Props): ReactNode {
  const { kind, name, before, after } = version;
  const undo = async (force: boolean): Promise<void> => {
    const changes = [{ kind, name, definition: before, version: after && version.version }];
    tell('Undid the change.', await saveEntries({ changes, force }));
    onChanged?.();
  };
  return (
    <ChangeDialog title="Undo this change?" action="Undo" restored={[version]} onSubmit={undo} onClose={onClose}>
      <Reversals versions={[version]} />
    </ChangeDialog>
  );
}

export function RestoreDialog(props: Props & { readonly entry: EntryDescription | undefined }): ReactNode {
  const { version, onChanged, onClose } = props;
  const { kind, name } = version;
  const label = useEntryLabels()(version);
  const definition = version.after ?? version.before;
  // The save is based on what the user was shown, even if the list is read again meanwhile.
  const [entry] = useState(props.entry);
  const restore = async (force: boolean): Promise<void> => {
    const changes = [{ kind, name, definition, version: entry?.version ?? null }];
    tell(`Restored “${label}”.`, await saveEntries({ changes, force }));
    onChanged?.();
  };
  return (
    <ChangeDialog
      title={`Restore the ${nounOf(kind)} “${label}”?`}
      action="Restore"
      restored={[version]}
      onSubmit={restore}
      onClose={onClose}
    >
      <div>It is saved as a new version, so this can be undone too.</div>
      <DifferenceTable before={entry?.set_aside ?? entry?.definition ?? null} after={definition} />
    </ChangeDialog>
  );
}
