import { useEffect, useRef } from 'react';
import { useLocation } from 'wouter';
import { useHistoryState } from 'wouter/use-browser-location';
import type { Query, ScreenRequest } from '../../../../src/ui-contract';
import { useSegments, useViews } from '../../api/queries';
import { listPath, recordPath } from '../../routes/paths';
import type { Screen } from './screen';
import type { RecordRef } from './use-record';
import { handOver, openStream } from './use-screen';

/** Kept in the history entry, so that it lasts through a reload and the back button. */
export interface Origin {
  /** The list that the record was opened from: its URL's parameters, and the request for its page. */
  readonly list?: { readonly search: string; readonly query: Query };
  /** Where the record stood in that list when the list was loaded, whatever has become of it since. */
  readonly place?: string;
}

export type Side = 'previous' | 'next';

/** The list that a record was opened from or, failing that, its resource's. */
export interface Queue {
  readonly label: string;
  readonly href: string;
  readonly isWalkable: boolean;
  readonly neighbours: Screen['queue'];
  /** Opens the record on that side, and says whether there was one. */
  readonly step: (side: Side, replace?: boolean) => Promise<boolean>;
}

/** A related list stays open from one record to the next. Its filter and its page are this record's alone. */
function relatedSearch(): string {
  const related = new URLSearchParams(location.search).get('related');
  return related === null ? '' : `?${new URLSearchParams({ related }).toString()}`;
}

/** The list that the record was opened from, as the API takes it. */
export function useOrigin(): ScreenRequest['queue'] {
  const { list, place } = useHistoryState<Origin | null>() ?? {};
  return list && ({ ...list.query, fields: undefined, pagination: undefined, place } as ScreenRequest['queue']);
}

export function useQueue(record: RecordRef, neighbours: Screen['queue']): Queue {
  const { resource } = record;
  const [, navigate] = useLocation();
  const { list, place } = useHistoryState<Origin | null>() ?? {};
  const queue = useOrigin();
  const found = neighbours?.place;
  useEffect(() => {
    if (list && found !== undefined && place === undefined) history.replaceState({ list, place: found }, '');
  }, [found, list, place]);

  async function step(side: Side, replace?: boolean): Promise<boolean> {
    const from = location.pathname;
    // Asked only now, so that whatever colleagues have dealt with in the meantime is passed over.
    const stream = await openStream(record, { queue, step: side });
    const { key } = stream.first;
    if (!key) return false;
    if (location.pathname === from) {
      handOver({ resource, key }, stream);
      const state: Origin = { list, place: stream.first.place };
      navigate(recordPath(resource.name, key) + relatedSearch(), { state, replace });
    } else stream.stop();
    return true;
  }
  // A second press would open the same record again, and the log would say so.
  const stepping = useRef<Promise<boolean>>(undefined);

  const parameters = new URLSearchParams(list?.search);
  const viewName = parameters.get('view') ?? parameters.get('from_view');
  const view = useViews({ asKnown: true }).data?.find(({ id, name }) => id === viewName || name === viewName);
  const segment = useSegments({ asKnown: true }).data?.find(({ name }) => name === list?.query.segment);
  return {
    label: view?.name ?? segment?.label ?? resource.label,
    href: listPath(resource.name, list?.search.slice(1)),
    isWalkable: list !== undefined,
    neighbours,
    step: (side, replace) =>
      list
        ? (stepping.current ??= step(side, replace).finally(() => (stepping.current = undefined)))
        : Promise.resolve(false),
  };
}
