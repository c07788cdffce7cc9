import { useSearch } from 'wouter/use-browser-location';

/** The URL's parameters. The router's own hook decodes them twice, which loses a `%` in a value. */
export function useParameters(): URLSearchParams {
  return new URLSearchParams(useSearch());
}
