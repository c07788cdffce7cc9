import { Radio } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { decodeKey } from '../../../../src/ui-contract';
import { RecordNames } from '../../filters/record-picker';
import { FormDialog } from '../../kit/form-dialog';
import { useTimeZone } from '../../session/time-zone';
import { FieldValue } from '../fields/field-value';
import { readSlot, type Slot } from './slots';
import type { Draft } from './use-draft';
import type { Conflict, Editing } from './use-editing';

function Mine({ slot, draft }: { readonly slot: Slot; readonly draft: Draft }): ReactNode {
  const { found, property } = slot;
  const reading = readSlot(slot, draft.entries.get(property) ?? null, useTimeZone());
  const value = 'value' in reading ? reading.value : null;
  if (found.kind === 'relation' && typeof value === 'string')
    return <RecordNames resource={found.target} chosen={decodeKey(value) ?? []} />;
  const currency = slot.currency && draft.entries.get(slot.currency);
  const values = {
    [property]: value,
    ...(slot.currency && { [slot.currency]: currency ?? draft.base[slot.currency] ?? null }),
  };
  return <FieldValue column={slot} values={values} />;
}

interface Props {
  readonly editing: Editing;
  readonly draft: Draft;
  readonly conflict: Conflict;
}

/** Nothing is chosen for the user: either default would undo somebody's work without a look. */
export function ConflictDialog({ editing, draft, conflict: { slots, theirs } }: Props): ReactNode {
  const [choices, setChoices] = useState<ReadonlyMap<Slot, string>>(new Map());
  const submit = (): Promise<void> => {
    editing.resolve(slots.filter((slot) => choices.get(slot) === 'theirs'));
    return Promise.resolve();
  };
  const option = (value: string, words: string, content: ReactNode): ReactNode => (
    <Radio
      size="xs"
      value={value}
      className="side"
      label={
        <>
          <b>{words}</b>
          <span className="value">{content}</span>
        </>
      }
    />
  );
  return (
    <FormDialog
      title="Someone else changed this record"
      action="Save with these choices"
      width={600}
      disabled={choices.size < slots.length}
      onSubmit={submit}
      onClose={editing.dismissConflict}
    >
      <span className="dim">
        Nothing has been saved yet. Choose what to keep, and your other changes are saved with it.
      </span>
      {slots.map((slot) => (
        <Radio.Group
          key={slot.property}
          label={slot.label}
          description={
            <>
              When you began: <FieldValue column={slot} values={draft.base} />
            </>
          }
          descriptionProps={{ component: 'div' }}
          value={choices.get(slot) ?? null}
          onChange={(choice) => setChoices(new Map(choices).set(slot, choice))}
        >
          <div className="sides">
            {option('theirs', 'Keep theirs', <FieldValue column={slot} values={theirs} />)}
            {option('mine', 'Keep mine', <Mine slot={slot} draft={draft} />)}
          </div>
        </Radio.Group>
      ))}
    </FormDialog>
  );
}
