import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, Redirect, useParams } from 'wouter';
import type { Query } from '../../../src/query/ast';
import { api, resourceUrl } from '../api/client';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { fromPart, listPath } from '../app/paths';
import { Page } from '../kit/page';
import { ErrorState, Loading, NotFound } from '../kit/states';
import { allOf } from '../filters/tree';
import { stateOf } from './list-state';
import { readAddress, writeAddress } from './list-url';
import { useParameters } from './use-parameters';

/** The resource that the path names, if it exists for this user. */
export function useRouteResource(): Resource | undefined {
  return useResources().get(fromPart(useParams().resource ?? ''));
}

export function BrokenLink({ resource, error }: { readonly resource: Resource; readonly error: Error }): ReactNode {
  return (
    <Page title={resource.label}>
      <ErrorState error={error} title="This link cannot be opened">
        <Button component={Link} href={listPath(resource.name)} variant="default">
          Show all records
        </Button>
      </ErrorState>
    </Page>
  );
}

export const DAMAGED = new Error('Its filter is damaged. It may have been cut short when it was copied.');

/** Opens `/transactions?min_amount=50` as the list and the filter that it means. The server knows the old names. */
export function OldLinkScreen(): ReactNode {
  const resource = useRouteResource();
  const flat = useParameters();
  // Someone may have added a flat parameter to one of our own links.
  const own = readAddress(flat);
  flat.delete('filter_group');
  flat.delete('from_view');
  const url = `${resourceUrl(resource?.name ?? '')}/link?${flat.toString()}`;
  const { data, error } = useQuery({
    queryKey: ['link', url],
    queryFn: () => api<{ query: Query }>('GET', url),
    enabled: resource !== undefined,
  });
  if (!resource) return <NotFound />;
  if (error || !own) return <BrokenLink resource={resource} error={error ?? DAMAGED} />;
  if (!data) return <Loading />;
  const { view, pagination: { cursor, page } = {} } = data.query;
  const state = stateOf(data.query);
  const address = {
    state: { ...state, filter: allOf(own.state.filter, state.filter) },
    view,
    fromView: own.fromView,
    position: { cursor, page },
  };
  return <Redirect replace href={listPath(resource.name, writeAddress(address))} />;
}
