import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useParams } from 'wouter';
import { useHistoryState } from 'wouter/use-browser-location';
import type { Query } from '../../../src/query/ast';
import { api, resourceUrl } from '../api/client';
import { useResources } from '../api/queries';
import type { Resource, Row } from '../api/types';
import { listPath } from '../app/paths';
import { Page } from '../kit/page';
import { ErrorState, Loading, NotFound } from '../kit/states';
import { allColumns, columnOf, fieldsFor } from '../list/columns';
import { useRouteResource } from '../list/old-link';
import { textOf, ValueView } from '../values/value-view';
import './record.css';

/** The list that a record was opened from: its URL's parameters, and the request for its page. */
interface Origin {
  readonly list?: { readonly search: string; readonly query: Query };
}

function RecordPage({ resource, recordKey }: { readonly resource: Resource; readonly recordKey: string }): ReactNode {
  const resources = useResources();
  const origin = useHistoryState<Origin | null>()?.list;
  const columns = allColumns(resource).flatMap((name) => columnOf(resources, resource, name) ?? []);
  const fields = new URLSearchParams(fieldsFor(columns).map((name) => ['fields', name])).toString();
  const { data, error, refetch } = useQuery({
    queryKey: ['data', resource.name, 'record', recordKey, fields],
    queryFn: ({ signal }) =>
      api<Row>('GET', `${resourceUrl(resource.name)}/records/${encodeURIComponent(recordKey)}?${fields}`, { signal }),
  });
  const name = textOf(data?.values[resource.label_field ?? '']);
  return (
    <Page
      title={name && name !== recordKey ? name : `#${recordKey}`}
      parent={{ label: resource.label, href: listPath(resource.name, origin?.search.slice(1)) }}
    >
      {error && <ErrorState error={error} onRetry={refetch} />}
      {!error && !data && <Loading />}
      {!error && data && (
        <div className="page-body">
          <dl className="fields">
            {columns.map(({ property, label, found, currency }) => (
              <div key={property}>
                <dt>{label}</dt>
                <dd>
                  <ValueView
                    found={found}
                    value={data.values[property] ?? null}
                    currency={currency && data.values[currency]}
                  />
                </dd>
              </div>
            ))}
          </dl>
        </div>
      )}
    </Page>
  );
}

export function RecordScreen(): ReactNode {
  const resource = useRouteResource();
  const { key = '' } = useParams();
  return resource ? <RecordPage resource={resource} recordKey={key} /> : <NotFound />;
}
