import { type Query, type Sort, sortsOf } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import { allOf, NO_FILTER } from '../../filters/tree';
import { columnsOf, defaultColumns, fieldsFor } from '../../list/columns';
import { withZone } from '../../list/link-zone';
import { BLANK, queryOf } from '../../list/list-state';
import { readAddress, writeAddress } from '../../list/list-url';
import { withItsPair } from '../../list/pairs';
import type { List } from '../../list/use-list';
import { useTimeZone } from '../../session/time-zone';
import { layoutOf, type Tie } from './tie';

const PER_PAGE = 10;

/** A related list, as the record's URL describes it. `whole` is the search of the same rows on their own screen. */
export function useRelated(
  { record, relation, target, related }: Tie,
  parameters: URLSearchParams,
  onChange: (search: string) => void,
): List & { readonly whole: string; readonly isDamaged: boolean } {
  const resources = useResources();
  const zone = useTimeZone();
  const address = readAddress(parameters);
  const { state, position } = address ?? { state: BLANK };
  const chosen = columnsOf(resources, target, state.fields);
  const leadingBack = withItsPair(target, related.inverse);
  const layout = layoutOf(record.resource, relation);
  const usual = layout?.columns?.length
    ? layout.columns
    : defaultColumns(target).filter((name) => !leadingBack.includes(name));
  const columns = chosen.length > 0 ? chosen : columnsOf(resources, target, usual);
  const tied = {
    ...state,
    filter: allOf(related.filter_group, layout?.filter_group ?? NO_FILTER, state.filter),
    sort: state.sort.length > 0 ? state.sort : sortsOf(layout?.sort),
  };
  const query: Query = {
    ...queryOf(tied),
    fields: fieldsFor(columns),
    pagination: { per_page: state.perPage ?? PER_PAGE, ...position },
    time_zone: state.timeZone ?? zone,
  };
  const order: readonly Sort[] = tied.sort.length > 0 ? tied.sort : sortsOf(target.default_sort);
  return {
    resource: target,
    state,
    view: undefined,
    edited: false,
    segment: undefined,
    columns,
    order,
    query,
    whole: writeAddress({ state: tied }),
    isDamaged: !address,
    change: (changes) => onChange(writeAddress({ state: withZone({ ...state, ...changes }, zone) })),
    turnTo: (cursor) => onChange(writeAddress({ state, position: { cursor } })),
  };
}
