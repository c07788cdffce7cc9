import type { ReactNode } from 'react';
import { decodeKey } from '../../../../src/ui-contract';
import { chosenFile } from '../../documents/file-entry';
import { RecordNames } from '../../filters/record-picker';
import { ConflictChoices } from '../../kit/conflict-choices';
import { foldPairs, inRow, sharePair } from '../../list/pairs';
import { useTimeZone } from '../../session/time-zone';
import { FileName } from '../../values/document-value';
import { textOf } from '../../values/value-view';
import { FieldValue } from '../fields/field-value';
import type { Values } from '../state/use-record';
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
    return (
      <>
        {found.relation.polymorphic && <span className="dim">{found.relation.polymorphic.target_label} </span>}
        <RecordNames resource={found.target} chosen={decodeKey(value) ?? []} />
      </>
    );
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

/** A slot's value. For one of a polymorphic pair, that is whichever record the pair refers to. */
function Held({
  slot,
  all,
  values,
}: {
  readonly slot: Slot;
  readonly all: readonly Slot[];
  readonly values: Values;
}): ReactNode {
  const [column = slot] = foldPairs(all.filter((other) => sharePair(slot, other)));
  const chosen = inRow(column, values);
  const { found } = slot;
  if (found.kind !== 'relation' || !found.relation.polymorphic || values[chosen.property])
    return <FieldValue column={chosen} values={values} />;
  // It may be of a type that has no relation, or a record that the user cannot open.
  const [type, id] = [found.relation.polymorphic.type_field, ...found.relation.via].map((name) => values[name] ?? null);
  return id === null ? <FieldValue column={slot} values={values} /> : `${textOf(type)} #${textOf(id)}`;
}

export function ConflictDialog({ editing, draft, conflict: { slots, theirs } }: Props): ReactNode {
  const pairOf = (slot: Slot): Slot[] => slots.filter((other) => other === slot || sharePair(slot, other));
  // A pair is one choice, made on the relation that the user gave a record.
  const speakerOf = (slot: Slot): Slot =>
    pairOf(slot).find(({ property }) => draft.entries.get(property)) ?? pairOf(slot)[0] ?? slot;
  const clashes = [...new Set(slots.map(speakerOf))].map((slot) => ({
    name: slot.property,
    label: (slot.found.kind === 'relation' && slot.found.relation.polymorphic?.label) || slot.label,
    before: <Held slot={slot} all={editing.slots} values={draft.base} />,
    theirs: <Held slot={slot} all={editing.slots} values={theirs} />,
    mine: <Mine slot={slot} draft={{ ...draft, base: theirs }} />,
  }));
  return (
    <ConflictChoices
      noun="record"
      clashes={clashes}
      onChosen={(yielded) => editing.resolve(slots.filter((slot) => yielded.includes(speakerOf(slot).property)))}
      onClose={editing.dismissConflict}
    />
  );
}
