import { useQuery } from '@tanstack/react-query';
import type { Aggregate, Value } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import type { Field } from '../api/types';
import { textOf } from './value-view';

const MOST_FOUND = 30;

/** A field's commonest values. It reads the whole table, so its key is not among those that a write reloads. */
export function useValuesInUse(resource: string, field: Field | undefined): { values: string[]; isLooking: boolean } {
  const order_by = [{ measure: 0, direction: 'desc' }];
  const body = { group_by: [{ property: [field?.name] }], order_by, limit: MOST_FOUND };
  const { data, isLoading } = useQuery({
    queryKey: ['values-in-use', resource, field?.name],
    queryFn: ({ signal }) => api<Aggregate>('POST', `${resourceUrl(resource)}/aggregate`, { body, signal }),
    enabled: field !== undefined && !field.masked && field.type !== 'array' && field.kind !== 'virtual',
    staleTime: Infinity,
  });
  const values = data?.data.flatMap(({ group: [value = null] }) => (value === null ? [] : textOf(value as Value)));
  return { values: values ?? [], isLooking: isLoading };
}
