import { type ReactNode, useState } from 'react';
import type { EntryDescription, SavedChanges, VersionDescription } from '../../../../src/ui-contract';
import { saveEntries, undoChange } from '../../api/registry';
import { toast } from '../../kit/toasts';
import { ChangeDialog } from '../changes/change-dialog';
import { DifferenceTable } from '../changes/difference-table';
import { nounOf } from '../changes/kinds';

interface Props {
  readonly version: VersionDescription;
  readonly onChanged?: () => void;
  readonly onClose: () => void;
}

/** The versions that were saved in one change. */
export type Together = [VersionDescription, ...VersionDescription[]];

function Reversal({
  version,
  isAlone,
}: {
  readonly version: VersionDescription;
  readonly isAlone: boolean;
}): ReactNode {
  const { kind, label, before, after } = version;
  return (
    <>
      <div>
        The {nounOf(kind)} “{label}” {before ? (after ? 'goes back to how it was' : 'comes back') : 'is deleted'}.
      </div>
      {isAlone && before && after && <DifferenceTable before={after} after={before} />}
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
    <ChangeDialog title="Undo this change?" action="Undo" onSubmit={undo} onClose={onClose}>
      {versions.map((version) => (
        <Reversal key={`${version.kind}/${version.name}`} version={version} isAlone={versions.length === 1} />
      ))}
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
    <ChangeDialog title="Undo this change?" action="Undo" onSubmit={undo} onClose={onClose}>
      <Reversal version={version} isAlone />
    </ChangeDialog>
  );
}

export function RestoreDialog(props: Props & { readonly entry: EntryDescription | undefined }): ReactNode {
  const { version, onChanged, onClose } = props;
  const { kind, name, label } = version;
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
      onSubmit={restore}
      onClose={onClose}
    >
      <div>It is saved as a new version, so this can be undone too.</div>
      <DifferenceTable before={entry?.set_aside ?? entry?.definition ?? null} after={definition} />
    </ChangeDialog>
  );
}
