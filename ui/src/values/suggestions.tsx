import { createContext, type ReactNode, use } from 'react';
import { queryClient } from '../api/queries';
import type { Field, Page } from '../api/types';
import { choiceLabel, choicesOf } from './choice';
import { countryCodes, countryName } from './countries';
import { useValuesInUse } from './values-in-use';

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

/** Whether it holds states that nobody has listed, so that they are typed, and shown in another spelling. */
export function hasTypedStates(field: Field): boolean {
  return field.type === 'text' && field.format?.kind === 'labels' && !choicesOf(field);
}

/** Set by an editor that opens with no list loaded, and that few enough people use for it to read a whole table. */
export const AsksForStates = createContext(false);

export function useSuggestions(field: Field | undefined, resource: string): Suggestion[] {
  const seen = field && !field.masked ? suggestionsFor(field, resource) : [];
  const asked = use(AsksForStates) && field && hasTypedStates(field) ? field : undefined;
  const { values } = useValuesInUse(resource, asked);
  return values.length > 0 ? values.map((value) => [value, choiceLabel(value, field?.format)]) : seen;
}

/** Someone who types "Payment settled", as it is shown, means `PaymentSettled`. */
export function storedSpelling(text: string, among: readonly Suggestion[]): string {
  const meant = among.filter(([, label]) => label.toLowerCase() === text.trim().toLowerCase());
  return meant.length === 1 && !among.some(([value]) => value === text) ? (meant[0]?.[0] ?? text) : text;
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
