import { Button, SegmentedControl } from '@mantine/core';
import { IconRefresh } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { type ExplainRequest, type Explanation, type Query, stringifyExactJson } from '../../../src/ui-contract';
import { api } from '../api/client';
import { useResources, useSegments } from '../api/queries';
import { FilterBar } from '../filters/filter-bar';
import { NO_FILTER } from '../filters/tree';
import { filterWords } from '../filters/words';
import { CodeBlock } from '../kit/code-block';
import { Page } from '../kit/page';
import { ErrorState, Loading, Message } from '../kit/states';
import { stateOf } from '../list/list-state';
import { writeAddress } from '../list/list-url';
import { SearchBox } from '../list/search-box';
import { listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { Findings } from './findings';
import { explainPath, INSIGHTS } from './insight-path';
import { PlanTree } from './plan-tree';
import { formatMs, KIND_NAMES, layOutSql } from './words';

function Report({ explanation }: { readonly explanation: Explanation }): ReactNode {
  const { notes, plan, sql, parameters, execution_ms: ran, planning_ms: planned, timed_out } = explanation;
  const resources = useResources();
  const zone = useTimeZone();
  const [resource, filter] = [resources.get(explanation.resource), explanation.view?.query.filter_group];
  const rule = resource && filter && filterWords(filter, resource, resources, zone);
  return (
    <>
      <p className="explain-time figures">
        <b>{ran === null ? (timed_out ? 'Timed out' : 'Not run') : formatMs(ran)}</b>
        {ran !== null && <span className="dim"> in the database, after {formatMs(planned ?? 0)} of planning</span>}
      </p>
      {rule && <p className="dim">The view: {rule}</p>}
      {notes.map((note) => (
        <p key={note} className="note" data-tone={timed_out ? 'amber' : 'plain'}>
          <Message text={note} />
        </p>
      ))}
      <h2 className="section-title">Findings</h2>
      <Findings explanation={explanation} />
      <h2 className="section-title">Plan</h2>
      <PlanTree plan={plan} />
      <h2 className="section-title">SQL</h2>
      <CodeBlock
        label="the SQL"
        text={[
          layOutSql(sql),
          ...parameters.map((value, place) => `-- $${place + 1} = ${stringifyExactJson(value)}`),
        ].join('\n')}
      />
    </>
  );
}

export function ExplainPage({ asked }: { readonly asked: ExplainRequest }): ReactNode {
  const [, navigate] = useLocation();
  const { data, error, refetch, isFetching, isPlaceholderData, dataUpdatedAt } = useQuery({
    queryKey: ['explanation', asked],
    queryFn: ({ signal }) => api<Explanation>('POST', '/insights/explain', { body: asked, signal }),
    placeholderData: keepPreviousData,
    // It runs a query that is known to be slow, so only when asked.
    refetchOnReconnect: false,
  });
  const resource = useResources().get(asked.resource ?? data?.resource ?? '');
  const query: Query = asked.query ?? data?.query ?? { segment: asked.segment };
  const segment = useSegments().data?.find(({ name }) => name === query.segment);
  const kind = asked.kind ?? data?.kind ?? 'list';
  const hasBuild = asked.segment !== undefined && segment?.freshness !== 'per_request';
  const kinds = Object.entries(KIND_NAMES).filter(
    ([name]) => ['list', 'count', kind].includes(name) || (name === 'build' && hasBuild),
  );
  const vary = (changes: Query): void =>
    navigate(explainPath({ resource: resource?.name, kind, query: { ...query, ...changes } }), { replace: true });
  const title = [resource?.label, segment?.label, data?.view?.name].filter(Boolean).join(' › ');
  return (
    <Page
      title={title || 'Query'}
      parent={{ label: 'Insights', href: INSIGHTS }}
      status={data?.view?.owner && <span className="dim clip">by {data.view.owner}</span>}
      actions={
        <>
          <SegmentedControl
            size="xs"
            flex="none"
            aria-label="Statement"
            data={kinds.map(([value, label]) => ({ value, label }))}
            value={kind}
            onChange={(next) => navigate(explainPath({ ...asked, kind: next as typeof kind }), { replace: true })}
          />
          {resource && (
            <Link
              className="quiet"
              href={listPath(resource.name, writeAddress({ state: stateOf(query), view: query.view }))}
            >
              Open the list
            </Link>
          )}
          <Button
            variant="default"
            h={28}
            flex="none"
            leftSection={<IconRefresh />}
            loading={isFetching}
            onClick={() => void refetch()}
          >
            Run again
          </Button>
        </>
      }
    >
      {resource && kind !== 'build' && (
        <FilterBar
          resource={resource}
          value={query.filter_group ?? NO_FILTER}
          onChange={(filter_group) => vary({ filter_group })}
          before={
            resource.searchable.length > 0 && (
              <SearchBox value={query.search ?? ''} onChange={(search) => vary({ search })} />
            )
          }
        />
      )}
      {error ? (
        <ErrorState error={error} title="The query could not be explained" onRetry={refetch} />
      ) : data && !isPlaceholderData ? (
        <div className="page-body">
          <Report key={dataUpdatedAt} explanation={data} />
        </div>
      ) : (
        <Loading />
      )}
    </Page>
  );
}
