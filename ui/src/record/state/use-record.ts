import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, fetchAll, resourceUrl } from '../../api/client';
import { withoutLargeFields, withUnavailable } from '../../api/left-out';
import type { Resources } from '../../api/queries';
import type { Resource, Row } from '../../api/types';
import { allColumns, type Column, columnOf, columnsOf } from '../../list/columns';
import { recordName } from '../../values/keys';
import { textOf } from '../../values/value-view';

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
  const names = allColumns(resource).flatMap((name) => {
    const column = columnOf(resources, resource, name);
    // A relation that cannot be shown still has the fields that hold it.
    if (!column) return resource.relations.find((relation) => relation.name === name)?.via ?? [];
    return column.currency ? [name, column.currency] : [name];
  });
  return columnsOf(resources, resource, names);
}

/** Every field, and each to-one relation among `columns`. */
export async function fetchValues(
  record: RecordRef,
  columns: readonly Column[],
  signal?: AbortSignal,
): Promise<Values> {
  const fields = record.resource.fields.map(({ name }) => name);
  const read = async (names: readonly string[]): Promise<Values> => {
    const search = new URLSearchParams(names.length > 0 ? { fields: names.join() } : {}).toString();
    const answer = await api<Row & { unavailable_sources?: string[] }>('GET', `${recordUrl(record)}?${search}`, {
      signal,
    });
    return withUnavailable(answer.values, names.length > 0 ? names : fields, answer.unavailable_sources);
  };
  const relations = columns.flatMap(({ found, property }) =>
    found.kind === 'relation' || found.hops[0] ? property : [],
  );
  const nameable = relations.filter((name) => !name.includes(','));
  // An address cannot list names that hold commas, or hundreds of them. With no list, the answer has every field.
  if (fields.length < 60 && !fields.join('').includes(',')) {
    return withoutLargeFields([...fields, ...nameable], async (names, leftOut) => ({
      ...(await read(names)),
      ...leftOut,
    }));
  }
  const readOwn = async (names: readonly string[], leftOut: Values): Promise<Values> => ({
    ...(await read(names === fields ? [] : names)),
    ...leftOut,
  });
  const [own, related] = await Promise.all([withoutLargeFields(fields, readOwn), nameable[0] ? read(nameable) : {}]);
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
export function usePart<Item>(record: RecordRef, part: 'notes' | 'related'): UseQueryResult<Item[]> {
  return useQuery({
    queryKey: ['data', record.resource.name, part, record.key],
    queryFn: ({ signal }) => fetchAll<Item>(`${recordUrl(record)}/${part}`, signal),
  });
}

export function titleOf({ resource, key }: RecordRef, values: Values | undefined): string {
  return recordName(key, textOf(values?.[resource.label_field ?? '']));
}
