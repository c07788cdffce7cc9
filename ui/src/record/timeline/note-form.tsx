import { Button, Textarea } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useRef } from 'react';
import '../../forms/forms.css';
import { useUnsaved } from '../../forms/unsaved';
import { useShortcuts } from '../../kit/shortcuts';
import { ErrorNote } from '../../kit/states';
import { recordPath } from '../../routes/paths';
import type { RecordRef } from '../state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly onAdd: (text: string) => Promise<void>;
}

export function NoteForm({ record, title, onAdd }: Props): ReactNode {
  const input = useRef<HTMLTextAreaElement>(null);
  const whereabouts = { label: `a note on ${title}`, href: recordPath(record.resource.name, record.key) };
  const [text = '', setText] = useUnsaved<string>('note', whereabouts, (typed) => typed.trim() !== '');
  const add = useMutation({ mutationFn: onAdd, onSuccess: () => setText(undefined) });
  useShortcuts({ n: () => input.current?.focus() });
  return (
    <form
      className="note-form"
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim() && !add.isPending) add.mutate(text);
      }}
    >
      <Textarea
        ref={input}
        className="growing"
        aria-label="New note"
        placeholder="Leave a note for colleagues"
        readOnly={add.isPending}
        value={text}
        onChange={({ target }) => setText(target.value)}
        onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) => {
          if (key === 'Enter' && (ctrlKey || metaKey)) currentTarget.form?.requestSubmit();
          if (key === 'Escape') currentTarget.blur();
        }}
      />
      <ErrorNote error={add.error} />
      {text.trim() && (
        <div className="input-row">
          <small className="dim grow">Seen by all who can open this record</small>
          <Button type="submit" h={26} px={10} loading={add.isPending} title="Ctrl Enter">
            Add note
          </Button>
        </div>
      )}
    </form>
  );
}
