import { ActionIcon, Skeleton } from '@mantine/core';
import { IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Note } from '../../../src/ui-contract';
import { api } from '../api/client';
import { FormDialog } from '../kit/form-dialog';
import { ErrorNote } from '../kit/states';
import { Moment } from '../values/moment';
import { NoteForm } from './note-form';
import { type RecordRef, recordUrl, usePart } from './state/use-record';

const FIRST_SHOWN = 3;

export function Notes({ record, title }: { readonly record: RecordRef; readonly title: string }): ReactNode {
  const { data: notes, error, refetch } = usePart<Note>(record, 'notes');
  const [showsAll, setShowsAll] = useState(false);
  const [doomed, setDoomed] = useState<Note>();
  const url = `${recordUrl(record)}/notes`;
  const add = async (text: string): Promise<void> => {
    await api('POST', url, { body: { text } });
    await refetch();
  };
  const remove = async ({ id }: Note): Promise<void> => {
    await api('DELETE', `${url}/${id}`).finally(() => refetch());
  };
  return (
    <section aria-label="Notes">
      <h2 className="section-title">Notes</h2>
      <NoteForm record={record} title={title} onAdd={add} />
      <ErrorNote error={error} />
      {!notes && !error && <Skeleton h={10} w={160} mt={14} />}
      {notes?.slice(0, showsAll ? undefined : FIRST_SHOWN).map((note) => (
        <article key={note.id} className="left-note">
          <header>
            <b className="clip">{note.author}</b>
            <Moment at={note.created_at} />
            {note.deletable && (
              <ActionIcon size={22} className="on-hover" aria-label="Delete this note" onClick={() => setDoomed(note)}>
                <IconTrash />
              </ActionIcon>
            )}
          </header>
          <p className="value">{note.text}</p>
        </article>
      ))}
      {notes && notes.length > FIRST_SHOWN && (
        <button type="button" className="quiet" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `Show all ${notes.length} notes`}
        </button>
      )}
      {doomed && (
        <FormDialog
          title="Delete this note?"
          action="Delete note"
          danger
          onSubmit={() => remove(doomed)}
          onClose={() => setDoomed(undefined)}
        >
          It goes for everyone. The audit log keeps a copy.
        </FormDialog>
      )}
    </section>
  );
}
