import { ActionIcon } from '@mantine/core';
import { IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Note } from '../../../../src/ui-contract';
import { FormDialog } from '../../kit/form-dialog';
import { Moment } from '../../values/moment';
import type { RecordRef } from '../state/use-record';
import { removeNote } from './use-timeline';

export function NoteEntry({ record, note }: { readonly record: RecordRef; readonly note: Note }): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <li>
      <article className="left-note">
        <header>
          <b className="clip">{note.author}</b>
          <Moment at={note.created_at} />
          {note.deletable && (
            <ActionIcon size={22} className="on-hover" aria-label="Delete this note" onClick={() => setAsking(true)}>
              <IconTrash />
            </ActionIcon>
          )}
        </header>
        <p className="value">{note.text}</p>
      </article>
      {asking && (
        <FormDialog
          title="Delete this note?"
          action="Delete note"
          danger
          onSubmit={() => removeNote(record, note)}
          onClose={() => setAsking(false)}
        >
          It goes for everyone. The audit log keeps a copy.
        </FormDialog>
      )}
    </li>
  );
}
