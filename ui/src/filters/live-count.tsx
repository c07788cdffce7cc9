import { Skeleton } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Query } from '../../../src/ui-contract';
import { useCount } from '../api/queries';
import { formatRecords } from '../values/numbers';

/** How many records a query matches. */
export function LiveCount({ resource, query }: { readonly resource: string; readonly query: Query }): ReactNode {
  const { data, error } = useCount(resource, query);
  return (
    <span className="inline dim figures" role="status">
      {data ? formatRecords(data) : error ? 'No count' : <Skeleton component="span" w={72} h={10} />}
    </span>
  );
}
