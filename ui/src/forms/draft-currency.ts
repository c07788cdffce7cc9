import { useQuery } from '@tanstack/react-query';
import { decodeKey, type Value } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { queryClient, type Resources } from '../api/queries';
import type { Field, Resource, Row } from '../api/types';
import { findProperty } from '../values/properties';
import type { Entry } from './entry';

/** A record in a form: as it was read, and what has been typed since. */
export interface Entered {
  readonly base: Row['values'];
  readonly entries: ReadonlyMap<string, Entry>;
}

/** Where a form finds an amount's currency. */
export interface CurrencySource {
  readonly property: string;
  /** The record's own field that holds it, if one does. */
  readonly field?: Field;
  /** The relation whose choice changes it. Without `property`, the related record's key is the currency. */
  readonly relation?: { readonly name: string; readonly target: string; readonly property?: string };
}

export function currencySource(resources: Resources, resource: Resource, property: string): CurrencySource {
  const found = findProperty(resources, resource, property);
  const [hop] = found?.hops ?? [];
  if (hop) return { property, relation: { ...hop, property: property.slice(hop.name.length + 1) } };
  const field = found?.kind === 'field' && found.jsonPath.length === 0 ? found.field : undefined;
  const relation = resource.relations.find(({ via, held_by }) => held_by === 'self' && via.join() === property);
  return { property, field, relation };
}

type Lookup = readonly [resource: string, key: string, property: string];

function chosenKey({ relation }: CurrencySource, { base, entries }: Entered): string | null | undefined {
  const entered = relation && (entries.get(relation.name) as string | null | undefined);
  return entered === undefined
    ? (relation && (base[relation.name] as { key: string } | null | undefined))?.key
    : entered;
}

function isRead({ property, relation }: CurrencySource, { base, entries }: Entered): boolean {
  return Object.hasOwn(base, property) && !(relation && entries.has(relation.name));
}

function lookupFor(source: CurrencySource | undefined, draft: Entered): Lookup | undefined {
  const key = source && !isRead(source, draft) && chosenKey(source, draft);
  return key && source.relation?.property ? [source.relation.target, key, source.relation.property] : undefined;
}

const queryKeyOf = (lookup: Lookup | undefined): unknown[] => ['data', lookup?.[0], 'currency', lookup];

/** Reads the currency of a related record that was chosen in the form, for `currencyIn`. */
export function useCurrencyLookup(source: CurrencySource | undefined, draft: Entered): void {
  const lookup = lookupFor(source, draft);
  useQuery({
    queryKey: queryKeyOf(lookup),
    enabled: lookup !== undefined,
    notifyOnChangeProps: ['data'],
    async queryFn({ signal }) {
      const [resource = '', key = '', property = ''] = lookup ?? [];
      const url = `${resourceUrl(resource)}/records/${encodeURIComponent(key)}?fields=${encodeURIComponent(property)}`;
      return (await api<Row>('GET', url, { signal })).values[property] ?? null;
    },
  });
}

/** The currency that the record will have if it is saved now. Nothing while that is not known. */
export function currencyIn(source: CurrencySource, draft: Entered): Value | undefined {
  const { property, field } = source;
  if (draft.entries.has(property)) return draft.entries.get(property);
  if (isRead(source, draft)) return draft.base[property];
  const [lookup, key] = [lookupFor(source, draft), chosenKey(source, draft)];
  if (lookup) return queryClient.getQueryData<Value>(queryKeyOf(lookup));
  if (key !== undefined) return key === null ? null : decodeKey(key)?.[0];
  // What a new record is not given, the database may fill in.
  return field?.kind === 'column' && field.nullable && !field.has_default ? null : undefined;
}
