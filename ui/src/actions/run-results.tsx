import { useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { ResultList } from '../../../src/ui-contract';
import { api } from '../api/client';
import type { Row } from '../api/types';
import { ErrorNote, Message } from '../kit/states';
import { recordPath } from '../routes/paths';
import { keyWords } from '../values/keys';
import { formatNumber } from '../values/numbers';
import { textOf } from '../values/value-view';
import { type Result, type Run, runUrl } from './runs';
import { TargetCells, useTargetColumns, useTargetValues } from './target-values';
import { STATUS_ORDER, STATUSES } from './words';

interface LinkProps {
  readonly resource: string;
  readonly record: Pick<Result, 'key' | 'label'>;
}

/** One that the user cannot see has no label, and no page to lead to. */
export function RecordLink({ resource, record: { key, label } }: LinkProps): ReactNode {
  const [name, id] = [textOf(label as Row['values'][string]).trim(), keyWords(key)];
  if (label === null) return <span className="dim">#{id}</span>;
  return (
    <Link className="link" href={recordPath(resource, key)}>
      {name && name !== id ? (
        <>
          {name} <span className="dim figures">#{id}</span>
        </>
      ) : (
        `#${id}`
      )}
    </Link>
  );
}

function ResultRow({
  run,
  result,
  children,
}: {
  readonly run: Run;
  readonly result: Result;
  readonly children: ReactNode;
}): ReactNode {
  const { status, changed, message } = result;
  const isWaiting = status === 'pending' && run.state === 'awaiting_approval';
  const [words, tone] = changed ? ['Changed', 'amber'] : isWaiting ? ['Waiting', 'plain'] : STATUSES[status];
  return (
    <tr data-key={result.key}>
      <td>
        <RecordLink resource={run.resource} record={result} />
      </td>
      {children}
      <td>
        <span className="badge" data-tone={tone}>
          {words}
        </span>{' '}
        <Message text={message ?? (changed ? 'Will be skipped' : '')} />
      </td>
    </tr>
  );
}

function ResultGroup({ run, status }: { readonly run: Run; readonly status: Result['status'] }): ReactNode {
  const { data, error, hasNextPage, isFetching, fetchNextPage, refetch } = useInfiniteQuery({
    queryKey: ['run-results', run.id, run.state, status],
    queryFn: ({ pageParam, signal }) =>
      api<ResultList>('GET', `${runUrl(run.id)}/results?status=${status}${pageParam && `&cursor=${pageParam}`}`, {
        signal,
      }),
    initialPageParam: '',
    getNextPageParam: ({ meta }) => meta.next_cursor,
    gcTime: 0,
  });
  const results = data?.pages.flatMap((page) => page.data) ?? [];
  const columns = useTargetColumns(run);
  const values = useTargetValues(run, columns, data?.pages.map((page) => page.data) ?? []);
  return (
    <tbody>
      {results.map((result) => (
        <ResultRow key={result.key} run={run} result={result}>
          <TargetCells columns={columns} values={values.get(result.key)} />
        </ResultRow>
      ))}
      {(!data || hasNextPage) && (
        <tr>
          <td colSpan={columns.length + 2}>
            <ErrorNote error={error} />
            <button
              type="button"
              className="quiet"
              onClick={() => isFetching || void (data ? fetchNextPage() : refetch())}
            >
              {isFetching
                ? 'Loading…'
                : error
                  ? 'Try again'
                  : `Show more (${formatNumber(run.counts[status] - results.length)} left)`}
            </button>
          </td>
        </tr>
      )}
    </tbody>
  );
}

/** Each record of a run, failures first. In a request, those that it would act on come first. */
export function RunResults({ run }: { readonly run: Run }): ReactNode {
  const columns = useTargetColumns(run);
  const order = run.state === 'awaiting_approval' ? STATUS_ORDER.toReversed() : STATUS_ORDER;
  return (
    <table className="table run-results" aria-label="Records">
      <thead>
        <tr>
          <th scope="col">Record</th>
          {columns.map(({ property, label, numeric }) => (
            <th key={property} scope="col" data-numeric={numeric || undefined}>
              {label}
            </th>
          ))}
          <th scope="col">Result</th>
        </tr>
      </thead>
      {order.map((status) => run.counts[status] > 0 && <ResultGroup key={status} run={run} status={status} />)}
    </table>
  );
}
