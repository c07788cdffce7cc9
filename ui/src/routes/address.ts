import { useParams } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { fromPart } from './paths';

/** The URL's parameters. The router's own hook decodes them twice, which loses a `%` in a value. */
export function useParameters(): URLSearchParams {
  return new URLSearchParams(useSearch());
}

/** The resource that the path names, if it exists for this user. */
export function useRouteResource(): Resource | undefined {
  return useResources().get(fromPart(useParams().resource ?? ''));
}
