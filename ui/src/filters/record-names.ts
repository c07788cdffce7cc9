import { useQueries } from '@tanstack/react-query';
import { decodeKey, type Filter, isGroup, type Query, SELF, type Value } from '../../../src/ui-contract';
import { queryClient, type Resources, useResources, useRowsOptions } from '../api/queries';
import type { Page, Resource, Row } from '../api/types';
import { textOf } from '../values/value-view';
import { subjectOf } from './subject';
import type { RecordNamer } from './words';

/** A sentence with more conditions on records than this calls the others by their keys. */
const MOST_READS = 10;
/** In one condition. They fit on one page. */
const MOST_NAMED = 20;

export function named({ key, values }: Row): { id: string; label: string } {
  const id = decodeKey(key ?? '')?.[0] ?? '';
  const label = textOf((values[SELF] as { label?: Value } | undefined)?.label);
  return { id, label: label && label !== id ? label : `#${id}` };
}

export function namesQuery({ key }: Resource, ids: readonly string[]): Query {
  const condition = { property: key, operator: 'eq', values: ids.slice(0, MOST_NAMED) } as const;
  return { filter_group: { conditional: 'and', expressions: [condition] }, fields: [SELF] };
}

/** From the rows that have been read, as a picker's have by the time that one is picked. */
export const knownName: RecordNamer = ({ name }, id) =>
  queryClient
    .getQueriesData<Page>({ queryKey: ['data', name, 'rows'] })
    .flatMap(([, page]) => page?.data.filter(({ values }) => values[SELF]).map(named) ?? [])
    .findLast((record) => record.id === id)?.label;

function recordsIn(filter: Filter, resource: Resource, resources: Resources): { of: Resource; ids: string[] }[] {
  if (isGroup(filter)) return filter.expressions.flatMap((part) => recordsIn(part, resource, resources));
  const found = subjectOf(resources, resource, filter)?.found;
  if (found?.kind !== 'relation') return [];
  const ids = filter.values.flatMap((value) => (typeof value === 'object' ? [] : String(value)));
  const inner = filter.values.filter(isGroup).flatMap((group) => recordsIn(group, found.target, resources));
  return ids.length > 0 ? [{ of: found.target, ids }] : inner;
}

/** Reads the names of the records that these filters pick. It shares each request with the condition's chip. */
export function useRecordNames(resource: Resource, filters: readonly (Filter | null | undefined)[]): RecordNamer {
  const [resources, optionsFor] = [useResources(), useRowsOptions()];
  const picked = filters.flatMap((filter) => (filter ? recordsIn(filter, resource, resources) : []));
  const wanted = [...new Map(picked.map((one) => [JSON.stringify([one.of.name, one.ids]), one])).values()].slice(
    0,
    MOST_READS,
  );
  const pages = useQueries({ queries: wanted.map(({ of, ids }) => optionsFor(of.name, namesQuery(of, ids))) });
  const records = pages.flatMap(
    ({ data }, at) => data?.data.map((row) => ({ ...named(row), of: wanted[at]?.of })) ?? [],
  );
  return ({ name }, id) => records.find((record) => record.of?.name === name && record.id === id)?.label;
}
