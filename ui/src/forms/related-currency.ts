import { useQuery } from '@tanstack/react-query';
import type { Value } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { queryClient } from '../api/queries';
import type { Row } from '../api/types';

/** The currency that an amount takes from a related record, which was chosen in the same form. */
export interface RelatedCurrency {
  readonly resource: string;
  readonly key: string;
  readonly property: string;
}

const keyOf = (wanted: RelatedCurrency | undefined): unknown[] => ['data', wanted?.resource, 'currency', wanted];

/** Nothing until `useRelatedCurrency` has read it. */
export function relatedCurrency(wanted: RelatedCurrency): Value | undefined {
  return queryClient.getQueryData<Value>(keyOf(wanted));
}

export function useRelatedCurrency(wanted: RelatedCurrency | undefined): void {
  useQuery({
    queryKey: keyOf(wanted),
    enabled: wanted !== undefined,
    notifyOnChangeProps: ['data'],
    async queryFn({ signal }) {
      const { resource = '', key = '', property = '' } = wanted ?? {};
      const url = `${resourceUrl(resource)}/records/${encodeURIComponent(key)}?fields=${encodeURIComponent(property)}`;
      return (await api<Row>('GET', url, { signal })).values[property] ?? null;
    },
  });
}
