import { decodeKey, encodeKey } from '../../../src/ui-contract';

const PLAIN = /^[\w-][\w.:-]*$/;

/** The router half decodes a path before matching it, so an odd name is written as a key is, with no `%`. */
function toPart(name: string): string {
  return PLAIN.test(name) ? name : `~${encodeKey([name])}`;
}

/** The escapes that the router leaves in a path. Another tool's link may have them, such as `%3A` for a colon. */
const RESERVED = /%(2[346bcf]|3[abdf]|40)/gi;

/** The name of a resource, from its place in a path. */
export function fromPart(part: string): string {
  return (
    (part.startsWith('~') ? decodeKey(part.slice(1))?.[0] : undefined) ?? part.replace(RESERVED, decodeURIComponent)
  );
}

export function listPath(resource: string, search: string | Record<string, string> = ''): string {
  const text = typeof search === 'string' ? search : new URLSearchParams(search).toString();
  return `/r/${toPart(resource)}${text && `?${text}`}`;
}

export function recordPath(resource: string, key: string): string {
  return `${listPath(resource)}/${key}`;
}

/** In place of an action's name, which cannot start with a dash. */
export const NEW_ACTION = '-new';

/** A resource's actions, for those who manage them, or the editor of one. */
export function actionsPath(resource: string, name?: string): string {
  return `/-/actions/${toPart(resource)}${name ? `/${name}` : ''}`;
}
