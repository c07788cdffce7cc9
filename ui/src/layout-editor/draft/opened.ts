import { useLocation } from 'wouter';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { fromPart } from '../../routes/paths';

/** What the page beside the panel shows: a resource's list, one of its records, or neither. */
export function useOpened(): { readonly resource: Resource | undefined; readonly key: string | undefined } {
  const [path] = useLocation();
  const [, name = '', key] = /^\/r\/([^/]+)(?:\/([^/]+))?/.exec(path) ?? [];
  return { resource: useResources().get(fromPart(name)), key };
}
