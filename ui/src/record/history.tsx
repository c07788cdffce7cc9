import { Button } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import { useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { History } from '../../../src/ui-contract';
import { api } from '../api/client';
import { EmptyState, ErrorNote, NotLoaded } from '../kit/states';
import { HistoryEntry } from './history-entry';
import { type RecordRef, recordUrl } from './state/use-record';

export function RecordHistory({ record }: { readonly record: RecordRef }): ReactNode {
  const { data, error, refetch, hasNextPage, fetchNextPage, isFetchingNextPage } = useInfiniteQuery({
    queryKey: ['data', record.resource.name, 'history', record.key],
    queryFn: ({ pageParam: cursor, signal }) =>
      api<History>('GET', `${recordUrl(record)}/history${cursor && `?cursor=${cursor}`}`, { signal }),
    initialPageParam: '',
    getNextPageParam: ({ meta }) => meta.next_cursor,
  });
  if (!data) return <NotLoaded error={error} onRetry={refetch} />;
  const entries = data.pages.flatMap((page) => page.data);
  if (entries.length === 0) {
    return (
      <EmptyState icon={IconHistory} title="No history yet">
        Changes, actions and reveals made in Backroom are listed here.
      </EmptyState>
    );
  }
  return (
    <>
      <ol className="history">
        {entries.map((entry, index) => (
          <HistoryEntry key={index} resource={record.resource} entry={entry} />
        ))}
      </ol>
      <ErrorNote error={error} />
      {hasNextPage && (
        <Button variant="default" loading={isFetchingNextPage} onClick={() => void fetchNextPage()}>
          Show older
        </Button>
      )}
    </>
  );
}
