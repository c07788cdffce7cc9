import type { ReactNode } from 'react';
import { convertingFormat, shiftOf } from '../../../../src/ui-contract';
import { isLeftOut } from '../../api/left-out';
import { FileInput, takesUploads } from '../../documents/file-input';
import { useCurrencyLookup } from '../../forms/draft-currency';
import type { Entry, InputSpec } from '../../forms/entry';
import { FieldInput } from '../../forms/field-input';
import { RelationInput } from '../../forms/relation-input';
import { Message } from '../../kit/states';
import { useTimeZone } from '../../session/time-zone';
import { quantityOf, quantityWords } from '../../values/quantities';
import { linkName, textOf } from '../../values/value-view';
import { FieldValue, unseenReference } from '../fields/field-value';
import { LockedNote } from '../fields/locked-note';
import { firstEntry, inputOf, type Slot } from './slots';
import type { Draft, Form } from './use-draft';

interface Props {
  readonly form: Form;
  readonly draft: Draft;
  readonly slot: Slot;
  readonly isNew: boolean;
}

/** A change of currency leaves the stored number as it is, so 129.99 EUR becomes 12,999 JPY. */
function revaluation({ property, currency = '' }: Slot, spec: InputSpec, { base }: Draft): string | undefined {
  const [format, stored] = [convertingFormat(spec), textOf(base[property])];
  if (!format || !stored || shiftOf(format, spec.currency) === shiftOf(format, base[currency])) return undefined;
  return `This was ${quantityWords(quantityOf(stored, format, base[currency]))}. Check it for the new currency.`;
}

export function SlotInput({ form, draft, slot, isNew }: Props): ReactNode {
  const zone = useTimeZone();
  const { found, property, label, stored } = slot;
  useCurrencyLookup(slot.open ? slot.currencyFrom : undefined, draft);
  // An input would show a value that was left out as if it were empty.
  const file = found.kind === 'field' && takesUploads(found.field) ? { ...found, field: found.field } : undefined;
  if (!slot.open || found.kind === 'self' || (!file && isLeftOut(draft.base[property]))) {
    return (
      <div className="value">
        <FieldValue column={slot} values={draft.base} />
        <LockedNote column={slot} inWords />
      </div>
    );
  }
  const entered = draft.entries.get(property);
  const entry = entered === undefined ? firstEntry(slot, draft, zone) : entered;
  const fault = form.refusal?.onFields.get(property);
  const nullable = stored.some((field) => field.nullable);
  const getsDefault = !nullable || stored.some((field) => field.has_default);
  const unset = stored.some(({ required }) => required) ? '' : getsDefault ? 'Default' : undefined;
  const common = {
    hideLabel: true,
    error: fault && <Message text={fault} />,
    placeholder: isNew && entry === null ? unset : undefined,
    onChange: (next: Entry) => form.enter(draft, slot, next),
  };
  if (found.kind === 'relation') {
    return (
      <RelationInput
        {...common}
        label={label}
        target={found.target}
        nullable={nullable}
        value={entry as string | null}
        name={entered === undefined && !isNew && entry ? linkName(draft.base[slot.property] ?? null) : undefined}
        placeholder={unseenReference(slot, draft.base) ?? common.placeholder}
      />
    );
  }
  if (file) {
    return (
      <FileInput
        {...common}
        target={{ resource: file.owner.name, field: file.field.name }}
        label={label}
        rules={file.field.format}
        nullable={nullable}
        entry={entry as string | null}
        held={<FieldValue column={slot} values={draft.base} />}
      />
    );
  }
  const stub = found.field.masked && entry === '' && textOf(draft.base[property]);
  const input = inputOf(found.field, slot, draft);
  const description = entered === undefined && !found.field.masked ? revaluation(slot, input.spec, draft) : undefined;
  return <FieldInput {...common} {...input} {...{ entry, description }} placeholder={stub || common.placeholder} />;
}
