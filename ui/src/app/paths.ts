/** The router decodes a path once before it is matched, so names are kept clear of `%` by the encoding of keys. */
import { decodeKey, encodeKey } from '../../../src/query/record-key';

const PLAIN = /^[\w-][\w.-]*$/;

function toPart(name: string): string {
  return PLAIN.test(name) ? name : `~${encodeKey([name])}`;
}

/** The name of a resource, from its place in a path. */
export function fromPart(part: string): string {
  return (part.startsWith('~') ? decodeKey(part.slice(1))?.[0] : undefined) ?? part;
}

export function listPath(resource: string, search: string | Record<string, string> = ''): string {
  const text = typeof search === 'string' ? search : new URLSearchParams(search).toString();
  return `/r/${toPart(resource)}${text && `?${text}`}`;
}

export function recordPath(resource: string, key: string): string {
  return `${listPath(resource)}/${key}`;
}
