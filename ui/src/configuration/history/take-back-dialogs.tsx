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

function tell(done: string, { change }: SavedChanges): void {
  toast(change === null ? 'It was that way already.' : done);
}

export function UndoDialog({ version, onChanged, onClose }: Props): ReactNode {
  const { kind, label, before, after, change } = version;
  const undo = async (force: boolean): Promise<void> => {
    const saved = await undoChange(change, force);
    tell(saved.data.length > 1 ? `Undid the change to ${saved.data.length} entries.` : 'Undid the change.', saved);
    onChanged?.();
  };
  return (
    <ChangeDialog title="Undo this change?" action="Undo" onSubmit={undo} onClose={onClose}>
      <div>
        The {nounOf(kind)} “{label}” {before ? 'goes back to how it was' : 'is deleted'}. Whatever was saved together
        with it is undone too.
      </div>
      {before && after && <DifferenceTable before={after} after={before} />}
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
