import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { decodeKey } from '../../../src/query/record-key';
import { api, resourceUrl } from '../api/client';
import type { Resources } from '../api/queries';
import type { Resource, Row } from '../api/types';
import { allColumns, type Column, columnOf } from '../list/columns';
import { textOf } from '../values/value-view';

export type Values = Row['values'];

/** Names one record. */
export interface RecordRef {
  readonly resource: Resource;
  readonly key: string;
}

export function recordUrl({ resource, key }: RecordRef): string {
  return `${resourceUrl(resource.name)}/records/${encodeURIComponent(key)}`;
}

/** Every field, with a reference shown as its relation. A currency follows its first amount. */
export function recordColumns(resources: Resources, resource: Resource): Column[] {
  const columnsOf = (names: readonly string[]): Column[] =>
    names.flatMap((name) => columnOf(resources, resource, name) ?? []);
  const names = allColumns(resource).flatMap((name) => {
    const column = columnOf(resources, resource, name);
    // A relation that cannot be shown still has the fields that hold it.
    if (!column) return resource.relations.find((relation) => relation.name === name)?.via ?? [];
    return column.currency ? [name, column.currency] : [name];
  });
  return columnsOf([...new Set(names)]);
}

/** Every field, and each to-one relation among `columns`. */
export async function fetchValues(
  record: RecordRef,
  columns: readonly Column[],
  signal?: AbortSignal,
): Promise<Values> {
  const read = async (names: readonly string[]): Promise<Values> => {
    const fields = new URLSearchParams(names.length > 0 ? { fields: names.join() } : {}).toString();
    return (await api<Row>('GET', `${recordUrl(record)}?${fields}`, { signal })).values;
  };
  const fields = record.resource.fields.map(({ name }) => name);
  const relations = columns.flatMap(({ found, property }) => (found.kind === 'relation' ? property : []));
  const nameable = relations.filter((name) => !name.includes(','));
  // An address cannot list names that hold commas, or hundreds of them. With no list, the answer has every field.
  if (fields.length < 60 && !fields.join('').includes(',')) return read([...fields, ...nameable]);
  const [own, related] = await Promise.all([read([]), read(nameable)]);
  return { ...own, ...related };
}

export function useValues(record: RecordRef, columns: readonly Column[]): UseQueryResult<Values> {
  return useQuery({
    queryKey: ['data', record.resource.name, 'record', record.key, columns.map(({ property }) => property)],
    queryFn: ({ signal }) => fetchValues(record, columns, signal),
    // An edit starts from these, so they are read afresh at each visit.
    staleTime: 0,
  });
}

/** One of the lists that hang from a record. */
export function usePart<Item>(record: RecordRef, part: 'notes' | 'related' | 'segments'): UseQueryResult<Item[]> {
  return useQuery({
    queryKey: ['data', record.resource.name, part, record.key],
    queryFn: async ({ signal }) =>
      (await api<{ data: Item[] }>('GET', `${recordUrl(record)}/${part}`, { signal })).data,
  });
}

export function keyWords(key: string): string {
  return decodeKey(key)?.join(', ') ?? key;
}

export function titleOf({ resource, key }: RecordRef, values: Values | undefined): string {
  const name = textOf(values?.[resource.label_field ?? '']).trim();
  return name && name !== keyWords(key) ? name : `#${keyWords(key)}`;
}
