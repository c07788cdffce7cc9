import {
  convertingFormat,
  type RecordUnit,
  recordUnitOf,
  scalingCurrency,
  storedUnitOf,
} from '../../../../src/ui-contract';
import type { Resources } from '../../api/queries';
import type { Field, Resource } from '../../api/types';
import { currencyIn, type CurrencySource, currencySource, type Entered } from '../../forms/draft-currency';
import { type Entry, entryOf, type InputSpec, type Reading, readEntry } from '../../forms/entry';
import { type Column, columnOf } from '../../list/columns';
import { isUnscaled } from '../../values/quantities';
import { recordColumns } from '../state/use-record';
import { withPlainBreaks } from './line-endings';

/** One line of a record's form. */
export interface Slot extends Column {
  /** The fields that store it: itself or, for a relation, its reference. */
  readonly stored: readonly Field[];
  readonly open: boolean;
  readonly currencyFrom?: CurrencySource & { readonly open: boolean };
}

export function slotsOf(resources: Resources, resource: Resource, permits: 'creatable' | 'editable'): Slot[] {
  const isAllowed = resource.can.includes(permits === 'creatable' ? 'create' : 'update');
  // Choosing the record of a polymorphic pair sets its type.
  const types = resource.relations.flatMap(
    ({ held_by, polymorphic }) => (held_by === 'self' && polymorphic?.type_field) || [],
  );
  const slots = recordColumns(resources, resource).flatMap(function toSlots(column): Slot[] {
    const { found } = column;
    if (found.hops.length > 0) return [{ ...column, stored: [], open: false }];
    if (found.kind === 'field')
      return [
        {
          ...column,
          stored: [found.field],
          open: isAllowed && found.field[permits] && !types.includes(found.field.name),
        },
      ];
    if (found.kind === 'self' || found.relation.held_by !== 'self') return [{ ...column, stored: [], open: false }];
    const { via } = found.relation;
    // The picker knows keys of one field. Any other reference is typed in.
    if (found.target.key.length > 1 || via.length > 1)
      return via.flatMap((name) => columnOf(resources, resource, name) ?? []).flatMap(toSlots);
    const stored = resource.fields.filter(({ name }) => via.includes(name));
    return [{ ...column, stored, open: isAllowed && stored.some((field) => field[permits]) }];
  });
  const withCurrency = (slot: Slot): Slot => {
    if (!slot.currency) return slot;
    const source = currencySource(resources, resource, slot.currency);
    const open = slots.some((one) => one.open && [source.property, source.relation?.name].includes(one.property));
    return { ...slot, currencyFrom: { ...source, open } };
  };
  return [...new Map(slots.map((slot) => [slot.property, withCurrency(slot)])).values()];
}

/** The slot that a refusal is about, which may name a relation or the field that holds it. */
export function slotNamed(slots: readonly Slot[], name: string | undefined): Slot | undefined {
  return slots.find(
    ({ property, stored, open }) => open && (property === name || stored.some((field) => field.name === name)),
  );
}

/** The fields that must be as the user saw them for a change to be saved. An amount was typed for its currency. */
export function guardedNames({ found, stored, currencyFrom: source }: Slot): string[] {
  const isScaled = source?.field?.kind === 'column' && stored.some(({ format }) => scalingCurrency(format));
  const type = (found.kind === 'relation' && found.relation.polymorphic?.type_field) || [];
  return [...stored.map(({ name }) => name), ...[type].flat(), ...(isScaled ? [source.property] : [])];
}

/** What a field's input goes by. An amount whose currency can be neither read nor chosen is typed as it is stored. */
export function inputOf(
  field: Field,
  { found, currencyFrom: source }: Slot,
  draft: Entered,
): { spec: InputSpec; unit?: string } {
  const [currency, format] = [source && currencyIn(source, draft), convertingFormat(field)];
  const isAwaited = currency === undefined && source?.open;
  if (!format || !isUnscaled(format, currency) || isAwaited)
    return { spec: { ...field, currency, resource: found.owner.name } };
  return { spec: { ...field, format: undefined }, unit: storedUnitOf(format) };
}

/** The unit of each number that was typed in another than it is stored in, for the server to check. */
export function assumedUnits(slots: readonly Slot[], draft: Entered): Record<string, RecordUnit> | undefined {
  const units = slots.flatMap((slot) => {
    const { found, property } = slot;
    const entry = draft.entries.get(property);
    if (found.kind !== 'field' || typeof entry !== 'string' || entry.trim() === '') return [];
    const { spec } = inputOf(found.field, slot, draft);
    const format = convertingFormat(spec);
    return format ? [[property, recordUnitOf(format, spec.currency)] as const] : [];
  });
  return units.length > 0 ? Object.fromEntries(units) : undefined;
}

/** A masked value starts blank: its stub is not something to edit. */
export function firstEntry(slot: Slot, draft: Entered, zone: string): Entry {
  const { found, property } = slot;
  const value = Object.hasOwn(draft.base, property) ? (draft.base[property] ?? null) : null;
  if (found.kind !== 'field') return (value as { key: string } | null)?.key ?? null;
  if (found.field.masked && value !== null) return '';
  const entry = entryOf(inputOf(found.field, slot, draft).spec, value, zone);
  return typeof entry === 'string' ? withPlainBreaks(entry) : entry;
}

export function readSlot(slot: Slot, draft: Entered, zone: string): Reading {
  const entry = draft.entries.get(slot.property) ?? null;
  return slot.found.kind === 'field'
    ? readEntry(inputOf(slot.found.field, slot, draft).spec, entry, zone)
    : { value: entry };
}
