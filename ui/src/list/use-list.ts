import { useLocation } from 'wouter';
import { type Query, type Sort, sortsOf } from '../../../src/ui-contract';
import { useResources, useSegments } from '../api/queries';
import type { Resource, Segment, View } from '../api/types';
import { listPath } from '../routes/paths';
import { useTimeZone } from '../session/time-zone';
import { type Column, columnsOf, defaultColumns, fieldsFor } from './columns';
import { withoutZone, withZone } from './link-zone';
import { BLANK, type ListState, narrowed, queryOf, stateOf } from './list-state';
import { type ListAddress, writeAddress } from './list-url';

/** A list on screen: what its URL means, and the ways to change it. */
export interface List {
  readonly resource: Resource;
  readonly state: ListState;
  readonly view: View | undefined;
  /** Whether the state differs from the view's. */
  readonly edited: boolean;
  readonly segment: Segment | undefined;
  readonly columns: readonly Column[];
  /** The order that the rows are in, even if the user chose none. */
  readonly order: readonly Sort[];
  /** The request for this page. */
  readonly query: Query;
  /** Goes back to the first page. With `replace`, the back button skips the state that is left. */
  readonly change: (changes: Partial<ListState>, replace?: boolean) => void;
  readonly turnTo: (cursor: string | undefined) => void;
}

const PER_PAGE = 25;

export function useList(resource: Resource, address: ListAddress, view: View | undefined): List {
  const [, navigate] = useLocation();
  const resources = useResources();
  const zone = useTimeZone();
  const saved = view && stateOf(view.query);
  const linked = saved?.timeZone ? address.state : withoutZone(address.state, zone);
  const state = saved && address.view ? narrowed(saved, linked) : linked;
  const differs = (other: ListState): boolean =>
    saved !== undefined && writeAddress({ state: other }) !== writeAddress({ state: saved });
  const edited = differs(state);
  const segment = useSegments({ asKnown: true }).data?.find(({ name }) => name === state.segment);
  // A colleague's link may name columns that this user cannot see. The rows are the same without them.
  const chosen = columnsOf(resources, resource, state.fields);
  const columns = chosen.length > 0 ? chosen : columnsOf(resources, resource, defaultColumns(resource));
  const go = (next: ListAddress, replace = false): void =>
    navigate(listPath(resource.name, writeAddress(next)), { replace });
  return {
    resource,
    state,
    view,
    edited,
    segment,
    columns,
    order: [state.sort, sortsOf(segment?.sort), sortsOf(resource.default_sort)].find(({ length }) => length > 0) ?? [],
    query: {
      // By its name where possible, so that a slow query leads back to the view.
      ...(view && address.view && !edited ? { view: view.id } : queryOf(state)),
      fields: fieldsFor(columns),
      pagination: { per_page: state.perPage ?? PER_PAGE, ...address.position },
      time_zone: state.timeZone ?? zone,
    },
    change(changes, replace) {
      const next = { ...state, ...changes };
      const position = Object.keys(changes).join() === 'fields' ? address.position : undefined;
      go(
        view && !differs(next)
          ? { state: BLANK, view: view.id, position }
          : { state: withZone(next, zone), fromView: view?.id, position },
        replace,
      );
    },
    turnTo: (cursor) => go({ ...address, position: { cursor } }),
  };
}
