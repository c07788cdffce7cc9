import type { Resource } from '../../../../catalog/model.js';
import { UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import type { Query } from '../../../../query/ast.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { Visit } from '../../access/gate.js';
import { type ResolvedQuery, resolveQuery } from './plan-query.js';

/** A query that was saved under a name. */
export interface SavedView {
  readonly id: string;
  readonly name: string;
  readonly resource: string;
  readonly query: Query;
  readonly updated_at?: Date;
}

/**
 * Whether a saved view or chart works for a caller. It is `hidden` if it names something that the caller may not see.
 */
export type SavedQueryState<T> =
  | { readonly state: 'ready'; readonly query: T }
  | { readonly state: 'broken'; readonly cause: string }
  | { readonly state: 'hidden' };

export function readSaved<T>(
  name: string,
  visit: Visit,
  resolve: (resource: Resource, visit: Visit) => T,
): SavedQueryState<T> {
  const { catalog, policy } = visit.context;
  const resource = catalog.resources.get(name);
  if (!resource) {
    return policy === UNRESTRICTED
      ? { state: 'broken', cause: `There is no resource ${quote(name)}.` }
      : { state: 'hidden' };
  }
  if (!policy.canRead(resource)) return { state: 'hidden' };
  try {
    return { state: 'ready', query: resolve(resource, visit) };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    if (policy === UNRESTRICTED) return { state: 'broken', cause: error.message };
    const whole = readSaved(name, { ...visit, context: { ...visit.context, policy: UNRESTRICTED } }, resolve);
    // Tell the caller the cause only if an administrator would get the same error, perhaps with more after it. Any other may
    // reveal something hidden.
    const isSame = whole.state === 'broken' && whole.cause.startsWith(error.message);
    return isSame ? { state: 'broken', cause: error.message } : { state: 'hidden' };
  }
}

export function readView(view: SavedView, visit: Visit): SavedQueryState<ResolvedQuery> {
  return readSaved(view.resource, visit, (resource, as) => resolveQuery(view.query, resource, as));
}

export function unknownView(name: string, status: number, pointer?: string): Problem {
  return new Problem(status, 'unknown_view', `There is no view ${quote(name)}.`, { pointer });
}

export function brokenView(name: string, cause: string): Problem {
  return new Problem(409, 'view_broken', `The view ${quote(name)} is broken. ${cause}`, { view: name });
}

/** The query of the view that a request names. */
export function openView(
  view: SavedView | undefined,
  name: string,
  resource: Resource,
  visit: Visit,
  pointer: string,
): ResolvedQuery {
  const reading = view?.resource === resource.name ? readView(view, visit) : undefined;
  if (!view || !reading || reading.state === 'hidden') throw unknownView(name, 400, pointer);
  if (reading.state === 'broken') throw brokenView(view.name, reading.cause);
  return reading.query;
}
