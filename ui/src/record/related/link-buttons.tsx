import { IconLink, IconUnlink } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { api } from '../../api/client';
import { refresh } from '../../api/queries';
import { RelationInput } from '../../forms/relation-input';
import { FormDialog } from '../../kit/form-dialog';
import { toast } from '../../kit/toasts';
import type { Selection } from '../../list/selection';
import { counted } from '../../values/numbers';
import { linkUrl, type Tie } from './tie';

export function LinkButton({ tie }: { readonly tie: Tie }): ReactNode {
  // Null while the dialog is open and nothing is chosen.
  const [key, setKey] = useState<string | null>();
  const link = async (): Promise<void> => {
    await api('PUT', linkUrl(tie, key ?? ''));
    toast('Linked');
    void refresh('data', 'segments');
  };
  return (
    <>
      <button type="button" className="quiet" onClick={() => setKey(null)}>
        <IconLink />
        Link
      </button>
      {key !== undefined && (
        <FormDialog
          title={`Link a record to “${tie.title}”`}
          action="Link"
          disabled={key === null}
          onSubmit={link}
          onClose={() => setKey(undefined)}
        >
          <RelationInput
            label={tie.relation.label}
            target={tie.target}
            value={key}
            onChange={setKey}
            placeholder="Choose"
          />
          {tie.relation.held_by === 'target' && (
            <div className="note" data-tone="amber">
              If it belongs to another record now, it moves here.
            </div>
          )}
        </FormDialog>
      )}
    </>
  );
}

export function UnlinkButton({ tie, selection }: { readonly tie: Tie; readonly selection: Selection }): ReactNode {
  const [asking, setAsking] = useState(false);
  const keys = selection.target && 'keys' in selection.target ? selection.target.keys : [];
  const records = counted(keys.length, 'record');
  const unlink = async (): Promise<void> => {
    try {
      for (const key of keys) await api('DELETE', linkUrl(tie, key));
    } finally {
      // Those before a refusal are unlinked all the same.
      void refresh('data', 'segments');
    }
    toast(`Unlinked ${records}`);
    selection.clear();
  };
  return (
    <>
      {keys.length > 0 && (
        <button type="button" className="quiet" data-on onClick={() => setAsking(true)}>
          <IconUnlink />
          Unlink {keys.length}
        </button>
      )}
      {asking && (
        <FormDialog title={`Unlink ${records}?`} action="Unlink" onSubmit={unlink} onClose={() => setAsking(false)}>
          Only the link to “{tie.title}” goes. No record is deleted.
        </FormDialog>
      )}
    </>
  );
}
