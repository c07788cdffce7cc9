import { useState } from 'react';
import type { Query } from '../../../src/ui-contract';

/** The rows that an action is to run on, as its route takes them. */
export type Target =
  { readonly keys: readonly string[] } | { readonly query: Query; readonly except: readonly string[] };

export interface Selection {
  /** Nothing while no row is selected. */
  readonly target: Target | undefined;
  readonly has: (key: string) => boolean;
  readonly set: (keys: readonly string[], selected: boolean) => void;
  readonly selectAllMatching: () => void;
  readonly clear: () => void;
}

const NONE = { all: false, keys: [] as readonly string[] };

/** It lasts across pages and sorts. It ends when the matching rows change, so that nothing unseen stays selected. */
export function useSelection({ view, segment, search, filter_group, time_zone }: Query): Selection {
  const query = { view, segment, search, filter_group, time_zone };
  const scope = JSON.stringify(query);
  const [{ all, keys, scope: madeFor }, setState] = useState({ ...NONE, scope });
  if (madeFor !== scope) setState({ ...NONE, scope });
  return {
    target: all ? { query, except: keys } : keys.length > 0 ? { keys } : undefined,
    has: (key) => keys.includes(key) !== all,
    set(changed, selected) {
      const others = keys.filter((key) => !changed.includes(key));
      setState({ scope, all, keys: selected === all ? others : [...others, ...changed] });
    },
    selectAllMatching: () => setState({ scope, all: true, keys: [] }),
    clear: () => setState({ ...NONE, scope }),
  };
}
