import { type FilterGroup, propertyName, type Query, SELF, type Sort, sortsOf } from '../../../src/ui-contract';
import { allOf, NO_FILTER } from '../filters/tree';

/** Which rows a list shows and how. It is what a view saves. */
export interface ListState {
  readonly segment?: string;
  readonly search: string;
  readonly filter: FilterGroup;
  readonly sort: readonly Sort[];
  /** Empty for the default columns. */
  readonly fields: readonly string[];
  readonly perPage?: number;
  /** Set by a link or a view that means days in one zone, whoever opens it. */
  readonly timeZone?: string;
}

export const BLANK: ListState = { search: '', filter: NO_FILTER, sort: [], fields: [] };

export function stateOf(query: Query): ListState {
  return {
    segment: query.segment,
    search: query.search ?? '',
    filter: query.filter_group ?? NO_FILTER,
    sort: sortsOf(query.sort),
    fields: query.fields?.map(propertyName) ?? [],
    perPage: query.pagination?.per_page,
    timeZone: query.time_zone,
  };
}

export function isFiltered({ filter }: ListState): boolean {
  return filter.expressions.length > 0 || filter.conditional === 'or';
}

export function queryOf(state: ListState): Query {
  const { segment, search, filter, sort, fields, perPage, timeZone } = state;
  return {
    segment,
    search: search.trim() || undefined,
    filter_group: isFiltered(state) ? filter : undefined,
    sort: sort.length > 0 ? sort : undefined,
    fields: fields.length > 0 ? fields : undefined,
    pagination: perPage ? { per_page: perPage } : undefined,
    time_zone: timeZone,
  };
}

export function inSegment(name: string): FilterGroup {
  return { conditional: 'and', expressions: [{ property: SELF, operator: 'in_segment', values: [name] }] };
}

/** As the API lays a query over a view: conditions add up, and the rest replaces. */
export function narrowed(view: ListState, by: ListState): ListState {
  const second = view.segment && by.segment && view.segment !== by.segment ? inSegment(view.segment) : NO_FILTER;
  return {
    segment: by.segment ?? view.segment,
    search: `${view.search} ${by.search}`.trim(),
    filter: allOf(view.filter, second, by.filter),
    sort: by.sort.length > 0 ? by.sort : view.sort,
    fields: by.fields.length > 0 ? by.fields : view.fields,
    perPage: by.perPage ?? view.perPage,
    timeZone: by.timeZone ?? view.timeZone,
  };
}
