import type { Field } from '../../../../catalog/model.js';
import { type Column, operandsOf } from '../../../../catalog/resolve/columns.js';
import type { Operand } from '../../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../../catalog/row-image.js';
import type { Value } from '../../../../query/exact-json.js';
import type { Cut } from '../../../../query/cut.js';
import { encodeKey } from '../../../../query/record-key.js';
import type { StoredRow } from '../../../../stores/query-engine.js';
import { cutOf } from './previews.js';

export interface PresentedRecord {
  /** Null for a resource that has no key. */
  readonly key: string | null;
  readonly values: Readonly<Record<string, Value>>;
  /** With `previews`, the values that were too large. They are not in `values`. */
  readonly cut?: Readonly<Record<string, Cut>>;
}

export interface PartialRecord extends PresentedRecord {
  readonly unavailable_sources?: readonly string[];
}

const DOTS = '••••';

/**
 * Keeps the last four characters of a long text, enough to confirm it with a customer. A short text is masked whole,
 * since they would give too much of it away.
 */
export function mask(value: Value): Value {
  if (value === null) return null;
  const characters = typeof value === 'string' ? Array.from(value.replace(/\s/g, '').slice(-24)) : [];
  return characters.length >= 12 ? `${DOTS} ${characters.slice(-4).join('')}` : DOTS;
}

/**
 * Only text keeps its last characters. The last digits of an amount or a date would give away most of the value, and
 * those of a generated column may be any part of the masked value that it is made from.
 */
export function maskField(field: Field | undefined, value: Value): Value {
  const isGenerated = field?.source.kind === 'column' && field.source.generatedFrom !== undefined;
  return (field?.type === 'text' && !isGenerated) || value === null ? mask(value) : DOTS;
}

function shown(operand: Operand, stored: Value): Value {
  const transform = operand.kind === 'subject' && !operand.subject.path ? operand.subject.field.transform : undefined;
  return transform ? transform.fromStored(stored) : stored;
}

export function presentColumn(column: Column, stored: readonly Value[]): Value {
  if (column.kind === 'value') {
    const value = shown(column.operand, stored[0] ?? null);
    if (!column.masked) return value;
    return maskField(column.operand.kind === 'subject' ? column.operand.subject.field : undefined, value);
  }
  const parts = stored.slice(0, column.key.length).flatMap((part) => (typeof part === 'object' ? [] : String(part)));
  if (parts.length < column.key.length) return null;
  return { key: encodeKey(parts), label: column.label ? shown(column.label, stored.at(-1) ?? null) : parts.join(', ') };
}

/** A column whose value is in a source that is down is left out, since NULL would say that it has none. */
export function presentRecord(row: StoredRow, columns: readonly Column[]): PresentedRecord {
  let next = 0;
  const cuts: [string, Cut][] = [];
  const values = columns.flatMap((column) => {
    const start = next;
    const stored = row.values.slice(start, (next += operandsOf(column).length));
    if (row.missing && stored.some((_, index) => row.missing?.has(start + index))) return [];
    const value = presentColumn(column, stored);
    const cut = cutOf(column, value);
    if (cut) cuts.push([column.name, cut]);
    return cut ? [] : [[column.name, value] as const];
  });
  const key = row.key.length > 0 ? encodeKey(row.key) : null;
  return { key, values: Object.fromEntries(values), ...(cuts.length > 0 && { cut: Object.fromEntries(cuts) }) };
}

/** The sources whose values these rows lack, if there are any. */
export function unavailableSources(rows: readonly StoredRow[]): string[] | undefined {
  const sources = new Set(rows.flatMap(({ missing }) => [...(missing?.values() ?? [])]));
  return sources.size > 0 ? [...sources].sort() : undefined;
}

/** A single record, with the sources whose values it lacks. */
export function presentPartial(row: StoredRow, columns: readonly Column[]): PartialRecord {
  const down = unavailableSources([row]);
  return { ...presentRecord(row, columns), ...(down && { unavailable_sources: down }) };
}

export function isShownAsStored(column: Column): boolean {
  if (column.kind === 'link' || column.masked) return false;
  return column.operand.kind === 'cases' || !column.operand.subject.field.transform;
}

/** A stored value in the form that the API sends, with the field's transformer applied. */
export function shownValue({ transform }: Field, stored: Value | undefined = null): Value {
  return transform ? transform.fromStored(stored) : stored;
}

export function valuesOf({ values }: RowImage, fields: Iterable<Field> = values.keys()): Record<string, Value> {
  return Object.fromEntries(Array.from(fields, (field) => [field.name, shownValue(field, values.get(field))]));
}
