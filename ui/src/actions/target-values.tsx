import { useQueries } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { decodeKey, SELF } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { useResources } from '../api/queries';
import type { Page, Resource, Row } from '../api/types';
import { type Column, columnOf, defaultColumns, fieldsFor } from '../list/columns';
import { ValueView } from '../values/value-view';
import type { Result, Run } from './runs';

const MOST_COLUMNS = 5;

/** What an approver needs to see of each target, beside its name. Once a request is decided, there are none. */
export function useTargetColumns({ state, resource: name }: Run): Column[] {
  const resources = useResources();
  const resource = resources.get(name);
  if (state !== 'awaiting_approval' || resource?.key.length !== 1) return [];
  return defaultColumns(resource)
    .filter((property) => ![SELF, resource.label_field, ...resource.key].includes(property))
    .flatMap((property) => columnOf(resources, resource, property) ?? [])
    .slice(0, MOST_COLUMNS);
}

export function fetchRows(resource: Resource, fields: string[], keys: string[], signal: AbortSignal): Promise<Page> {
  const condition = { property: resource.key[0], operator: 'eq', values: keys.flatMap((key) => decodeKey(key) ?? []) };
  const body = {
    filter_group: { conditional: 'and', expressions: [condition] },
    fields,
    pagination: { per_page: keys.length },
  };
  return api<Page>('POST', `${resourceUrl(resource.name)}/query`, { body, signal });
}

/** The targets as they are now, by key. It takes one request for each page of them. */
export function useTargetValues(
  run: Run,
  columns: readonly Column[],
  pages: readonly (readonly Result[])[],
): Map<Row['key'], Row['values']> {
  const resource = useResources().get(run.resource);
  const batches = pages
    .map((page) => page.flatMap(({ key, label }) => (label === null ? [] : key)))
    .filter(({ length }) => length > 0);
  const answers = useQueries({
    queries:
      resource && columns.length > 0
        ? batches.map((keys) => ({
            queryKey: ['data', resource.name, 'targets', keys],
            queryFn: ({ signal }: { signal: AbortSignal }) => fetchRows(resource, fieldsFor(columns), keys, signal),
            gcTime: 0,
          }))
        : [],
  });
  return new Map(answers.flatMap(({ data }) => data?.data ?? []).map(({ key, values }) => [key, values]));
}

export function TargetCells({
  columns,
  values,
}: {
  readonly columns: readonly Column[];
  readonly values: Row['values'] | undefined;
}): ReactNode {
  return columns.map(({ property, found, numeric, currency }) => (
    <td key={property} className="figures" data-numeric={numeric || undefined}>
      {values && <ValueView found={found} value={values[property] ?? null} currency={currency && values[currency]} />}
    </td>
  ));
}
