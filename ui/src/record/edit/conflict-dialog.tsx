import type { ReactNode } from 'react';
import { decodeKey } from '../../../../src/ui-contract';
import { chosenFile } from '../../documents/file-entry';
import { RecordNames } from '../../filters/record-picker';
import { ConflictChoices } from '../../kit/conflict-choices';
import { useTimeZone } from '../../session/time-zone';
import { FileName } from '../../values/document-value';
import { FieldValue } from '../fields/field-value';
import { readSlot, type Slot } from './slots';
import type { Draft } from './use-draft';
import type { Conflict, Editing } from './use-editing';

function Mine({ slot, draft }: { readonly slot: Slot; readonly draft: Draft }): ReactNode {
  const { found, property } = slot;
  const reading = readSlot(slot, draft, useTimeZone());
  const file = chosenFile(draft.entries.get(property));
  if (file) return <FileName name={file.name} size={file.size} />;
  if (reading.fault !== undefined) return `${String(draft.entries.get(property))} (${reading.fault})`;
  const { value } = reading;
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

export function ConflictDialog({ editing, draft, conflict: { slots, theirs } }: Props): ReactNode {
  const clashes = slots.map((slot) => ({
    name: slot.property,
    label: slot.label,
    before: <FieldValue column={slot} values={draft.base} />,
    theirs: <FieldValue column={slot} values={theirs} />,
    mine: <Mine slot={slot} draft={{ ...draft, base: theirs }} />,
  }));
  return (
    <ConflictChoices
      noun="record"
      clashes={clashes}
      onChosen={(yielded) => editing.resolve(slots.filter(({ property }) => yielded.includes(property)))}
      onClose={editing.dismissConflict}
    />
  );
}
