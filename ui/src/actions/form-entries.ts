import type { FieldType, Value } from '../../../src/ui-contract';
import { ApiError } from '../api/client';
import { entryOf, type InputSpec, readEntry } from '../forms/entry';
import type { FormField } from './runs';

/** What is in each input, as it was typed. */
export type Entries = ReadonlyMap<string, string | null>;
export type Faults = ReadonlyMap<string, string>;

const TYPES: Readonly<Record<FormField['type'], FieldType>> = {
  text: 'text',
  long_text: 'text',
  choice: 'text',
  record: 'text',
  file: 'text',
  image: 'text',
  // Its range is the form's to set, not that of a column.
  integer: 'bigint',
  decimal: 'decimal',
  boolean: 'boolean',
  date: 'date',
};

/** It has no name, since the input would guess from one what the form has declared. */
export function specOf({ label, type, required, max_length }: FormField): InputSpec {
  return { name: '', label, type: TYPES[type], nullable: false, required, max_length };
}

export function firstEntries(form: readonly FormField[], zone: string): Entries {
  return new Map(
    form.map((field) => {
      const value = field.default ?? (field.type === 'boolean' ? false : null);
      return [field.name, entryOf(specOf(field), value, zone) as string | null];
    }),
  );
}

/** The input to send, and the faults that show without asking the server. */
export function readForm(
  form: readonly FormField[],
  entries: Entries,
  zone: string,
): { readonly input: Record<string, Value>; readonly faults: Faults } {
  const [input, faults] = [new Map<string, Value>(), new Map<string, string>()];
  for (const field of form) {
    const entry = entries.get(field.name);
    if (entry?.trim()) {
      const reading = readEntry(specOf(field), entry, zone);
      if (reading.fault === undefined) input.set(field.name, reading.value);
      else faults.set(field.name, reading.fault);
    } else if (field.required && field.default === undefined) faults.set(field.name, `${field.label} is required.`);
  }
  return { input: Object.fromEntries(input), faults };
}

/** A refusal's faults by field, or none unless each of them has an input to be shown on. */
export function faultsOf(error: unknown, form: readonly FormField[]): Faults {
  const listed = ((error instanceof ApiError && error.problem.errors) || []) as { detail: string; field?: string }[];
  const faults = new Map<string, string>();
  for (const { detail, field: name } of listed) {
    const field = form.find((one) => one.name === name);
    if (!field) return new Map();
    faults.set(
      field.name,
      detail.replace(`\`${field.name}\``, () => field.label),
    );
  }
  return faults;
}
