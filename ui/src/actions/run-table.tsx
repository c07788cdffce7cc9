import { useInfiniteQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { useResources } from '../api/queries';
import { whilePresent } from '../browser/activity';
import { ErrorNote, NotLoaded } from '../kit/states';
import { Moment } from '../values/moment';
import { formatNumber } from '../values/numbers';
import { useFirstRecords } from './first-records';
import { sizeOf, timeLeft } from './run-facts';
import { RunState } from './run-progress';
import { isActive, type Run, type RunList } from './runs';

interface Props {
  readonly label: string;
  /** The route that lists them, with at least one parameter. */
  readonly url: string;
  /** For what the route cannot filter by. */
  readonly keep?: (run: Run) => boolean;
  readonly pathOf: (run: Run) => string;
  readonly empty: ReactNode;
}

/** Passes over pages that hold nothing to keep. */
async function fetchPage(props: Props, cursor: string, signal: AbortSignal): Promise<RunList> {
  const { data, meta } = await api<RunList>('GET', props.url + (cursor && `&cursor=${cursor}`), { signal });
  const kept = data.filter(props.keep ?? Boolean);
  return kept.length === 0 && meta.next_cursor ? fetchPage(props, meta.next_cursor, signal) : { data: kept, meta };
}

function remark(run: Run): string | undefined {
  const { approval, counts } = run;
  if (isActive(run)) return `${Math.floor(100 - (counts.pending / counts.total) * 100)}%`;
  if (approval?.state === 'pending')
    return run.outdated ? 'the action has changed' : `expires ${timeLeft(approval.expires_at)}`;
  return approval?.decided_by
    ? `${approval.state === 'approved' ? 'approved ' : ''}by ${approval.decided_by.email}`
    : undefined;
}

interface RowProps {
  readonly run: Run;
  readonly href: string;
  /** The name of its first record. */
  readonly first: string | undefined;
}

function RunRow({ run, href, first }: RowProps): ReactNode {
  const [, navigate] = useLocation();
  const size = sizeOf(run);
  return (
    <tr onClick={({ target }) => (target as Element).closest('a') ?? navigate(href)}>
      <td>
        <Link href={href}>{run.label}</Link> <span className="dim">{run.reason}</span>
      </td>
      <td>{useResources().get(run.resource)?.label ?? run.resource}</td>
      <td className="figures" title={first}>
        {first ?? formatNumber(size)}
        {first && size > 1 && <span className="dim"> and {formatNumber(size - 1)} more</span>}
      </td>
      <td>{run.requested_by.email}</td>
      <td>
        <Moment at={run.created_at} />
      </td>
      <td title={remark(run)}>
        <RunState run={run} /> <span className="dim figures">{remark(run)}</span>
      </td>
    </tr>
  );
}

/** Runs or requests, newest first. */
export function RunTable(props: Props): ReactNode {
  const { label, url, pathOf, empty } = props;
  const { data, error, refetch, hasNextPage, fetchNextPage, isFetchingNextPage } = useInfiniteQuery({
    queryKey: ['runs', 'list', url, label],
    queryFn: ({ pageParam, signal }) => fetchPage(props, pageParam, signal),
    initialPageParam: '',
    getNextPageParam: ({ meta }) => meta.next_cursor,
    staleTime: 0,
    refetchInterval: ({ state }) => whilePresent(state.data?.pages[0]?.data.some(isActive) ? 2000 : 30_000),
  });
  const firstOf = useFirstRecords(data?.pages.map((page) => page.data) ?? []);
  if (!data) return <NotLoaded error={error} onRetry={refetch} />;
  const runs = data.pages.flatMap((page) => page.data);
  if (runs.length === 0) return empty;
  return (
    <div className="run-list">
      <ErrorNote error={error} />
      <table className="table" aria-label={label}>
        <thead>
          <tr>
            {['Action', 'Resource', 'Records', 'Requested by', 'When', 'State'].map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {runs.map((run) => (
            <RunRow key={run.id} run={run} href={pathOf(run)} first={firstOf(run)} />
          ))}
        </tbody>
      </table>
      {hasNextPage && (
        <button type="button" className="quiet" disabled={isFetchingNextPage} onClick={() => void fetchNextPage()}>
          Show older
        </button>
      )}
    </div>
  );
}
