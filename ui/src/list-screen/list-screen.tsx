import type { ReactNode } from 'react';
import { useViews } from '../api/queries';
import { Loading, NotFound } from '../kit/states';
import { BrokenLink, DAMAGED } from '../list/broken-link';
import { isFlatLink, readAddress } from '../list/list-url';
import { useParameters, useRouteResource } from '../routes/address';
import { ListPage } from './list-page';
import { OldLinkScreen } from './old-link';

const NO_VIEW = new Error('Its view has been deleted, or is not shared with you.');

/** Works out what the URL asks for. */
export function ListScreen(): ReactNode {
  const resource = useRouteResource();
  const parameters = useParameters();
  const views = useViews();
  if (!resource) return <NotFound />;
  if (isFlatLink(parameters)) return <OldLinkScreen />;
  const address = readAddress(parameters);
  if (!address) return <BrokenLink resource={resource} error={DAMAGED} />;
  const wanted = address.view ?? address.fromView;
  const view = views.data?.find(
    ({ id, name, resource: its }) => its === resource.name && (id === wanted || name === wanted),
  );
  if (address.view && !view)
    return views.isFetching ? <Loading /> : <BrokenLink resource={resource} error={views.error ?? NO_VIEW} />;
  return <ListPage key={view?.id ?? address.state.segment} resource={resource} address={address} view={view} />;
}
