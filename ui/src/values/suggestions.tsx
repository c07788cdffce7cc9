import type { ReactNode } from 'react';
import { queryClient } from '../api/queries';
import type { Field, Page } from '../api/types';
import { choiceLabel } from './choice';
import { countryCodes, countryName } from './countries';

/** A stored value, and how it is shown. */
export type Suggestion = readonly [value: string, label: string];

/** The values in the lists that have been loaded. To ask for all would read the whole table. */
function seenValues(resource: string, field: string): string[] {
  const pages = queryClient.getQueriesData<Page>({ queryKey: ['data', resource, 'rows'] });
  const values = pages.flatMap(([, page]) => page?.data.map((row) => row.values[field]) ?? []);
  return [...new Set(values.filter((value) => typeof value === 'string'))].sort();
}

/** For text that is typed freely, but is not shown as it is stored. */
export function suggestionsFor({ name, format }: Pick<Field, 'name' | 'format'>, resource?: string): Suggestion[] {
  if (format?.kind === 'country') return countryCodes().map((code) => [code, countryName(code)]);
  if (format?.kind !== 'labels' || resource === undefined) return [];
  return seenValues(resource, name).map((value) => [value, choiceLabel(value, format)]);
}

/** Lets an input find a value by what people call it. */
export function Suggestions({ id, among }: { readonly id: string; readonly among: readonly Suggestion[] }): ReactNode {
  return (
    <datalist id={id}>
      {among.map(([value, label]) => (
        <option key={value} value={value} label={label} />
      ))}
    </datalist>
  );
}
