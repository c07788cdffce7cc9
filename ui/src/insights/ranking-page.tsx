import { NativeSelect, SegmentedControl } from '@mantine/core';
import { IconArrowDown, IconGauge } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { Ranked } from '../../../src/ui-contract';
import { fetchAll } from '../api/client';
import { useResources, useSegments } from '../api/queries';
import { Page } from '../kit/page';
import { EmptyState, ErrorState, Loading } from '../kit/states';
import { useParameters } from '../routes/address';
import { formatNumber } from '../values/numbers';
import { explainPath, INSIGHTS } from './insight-path';
import { formatMs, KIND_NAMES, shapeWords } from './words';

const GROUPINGS = { shape: 'Queries', view: 'Views', segment: 'Segments', resource: 'Resources' };
const WINDOWS = { 1: 'Last hour', 24: 'Last 24 hours', 168: 'Last 7 days' };
const FIGURES = {
  calls: 'Calls',
  median_ms: 'Median',
  p95_ms: '95th percentile',
  total_ms: 'Total',
  timeouts: 'Timeouts',
};
const DEFAULTS = { by: 'shape', hours: '24', sort: 'p95_ms' };

const choices = (labels: Record<string, string>): { value: string; label: string }[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

function Entry({ entry, slowest }: { readonly entry: Ranked; readonly slowest: number }): ReactNode {
  const [, navigate] = useLocation();
  const resources = useResources();
  const { view, segment, explain, timeouts, p95_ms } = entry;
  const queue = useSegments().data?.find(({ name }) => name === segment)?.label ?? segment;
  const title = [resources.get(entry.resource)?.label ?? entry.resource, queue, view && (view.name ?? 'A deleted view')]
    .filter(Boolean)
    .join(' › ');
  const words = shapeWords(entry, resources);
  const path = explain && explainPath(explain);
  return (
    <tr
      data-opens={path ?? undefined}
      onClick={({ target }) => path && !(target as Element).closest('a') && navigate(path)}
    >
      <td>
        {path ? <Link href={path}>{title}</Link> : title}
        <div className="clip dim" title={words}>
          {words}
        </div>
      </td>
      <td className="dim">{KIND_NAMES[entry.kind]}</td>
      <td data-numeric>{formatNumber(entry.calls)}</td>
      <td data-numeric>{formatMs(entry.median_ms)}</td>
      <td data-numeric>
        <span className="inline">
          {formatMs(p95_ms)}
          <span className="share">
            <span style={{ width: `${(p95_ms / slowest) * 100}%` }} />
          </span>
        </span>
      </td>
      <td data-numeric>{formatMs(entry.total_ms)}</td>
      <td data-numeric>
        <span className={timeouts ? 'badge' : 'dim'} data-tone="red">
          {formatNumber(timeouts)}
        </span>
      </td>
    </tr>
  );
}

export function RankingPage(): ReactNode {
  const [, navigate] = useLocation();
  const parameters = useParameters();
  const read = (name: keyof typeof DEFAULTS): string => parameters.get(name) ?? DEFAULTS[name];
  const asked = { by: read('by'), hours: read('hours'), sort: read('sort') };
  const search = (changes = {}): string => new URLSearchParams({ ...asked, ...changes }).toString();
  const change = (changes: Partial<typeof asked>): void => navigate(`${INSIGHTS}?${search(changes)}`);
  const { data, error, refetch } = useQuery({
    queryKey: ['insights', asked],
    queryFn: ({ signal }) => fetchAll<Ranked>(`/insights?${search()}`, signal),
    // Keeps the headings, and so the focus, while the order changes.
    placeholderData: (last, lastQuery) =>
      (lastQuery?.queryKey[1] as typeof asked | undefined)?.by === asked.by ? last : undefined,
  });
  const slowest = Math.max(1, ...(data ?? []).map(({ p95_ms }) => p95_ms));
  return (
    <Page title="Insights">
      <div className="toolbar">
        <SegmentedControl
          size="xs"
          aria-label="Group by"
          data={choices(GROUPINGS)}
          value={asked.by}
          onChange={(by) => change({ by })}
        />
        <span className="grow" />
        <NativeSelect
          size="xs"
          aria-label="Period"
          data={choices(WINDOWS)}
          value={asked.hours}
          onChange={({ target }) => change({ hours: target.value })}
        />
      </div>
      {error ? (
        <ErrorState error={error} onRetry={refetch} />
      ) : !data ? (
        <Loading />
      ) : data.length === 0 ? (
        <EmptyState icon={IconGauge} title="Nothing was timed">
          Every page and count that anyone opens is timed, without its filter’s values. None of this kind was opened in
          the period.
        </EmptyState>
      ) : (
        <div className="ranking">
          <table className="table figures" aria-label="Slowest first">
            <thead>
              <tr>
                <th scope="col">What was opened</th>
                <th scope="col">Read</th>
                {Object.entries(FIGURES).map(([sort, label]) => (
                  <th key={sort} scope="col" data-numeric aria-sort={sort === asked.sort ? 'descending' : undefined}>
                    <button type="button" className="quiet" onClick={() => change({ sort })}>
                      {sort === asked.sort && <IconArrowDown />}
                      {label}
                    </button>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {data.map((entry, place) => (
                <Entry key={place} entry={entry} slowest={slowest} />
              ))}
            </tbody>
          </table>
        </div>
      )}
    </Page>
  );
}
