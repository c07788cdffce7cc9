import type { Resource } from '../../../../catalog/model.js';
import { type Column, defaultColumns, resolveColumn } from '../../../../catalog/resolve/columns.js';
import { UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../../catalog/resolve/filters.js';
import { defaultSorts } from '../../../../catalog/resolve/layouts.js';
import { withoutIndexOrder, defaultOrder, resolveSort, totalOrder } from '../../../../catalog/resolve/order.js';
import { allOf, isAlways, type OrderTerm, type Predicate } from '../../../../catalog/resolve/predicate.js';
import { withPreviews } from '../../../../catalog/resolve/previews.js';
import { scopeOf } from '../../../../catalog/resolve/rules.js';
import { resolveSearch } from '../../../../catalog/resolve/search.js';
import type { Selection } from '../../../../catalog/resolve/selection.js';
import { type Query, sortsOf } from '../../../../query/ast.js';
import { checkLimits } from '../../../../query/check-limits.js';
import { below } from '../../../../query/problem.js';
import type { OpenSegment } from '../../../../segments/request-segments.js';
import type { Visit } from '../../access/gate.js';

/** One query document with its names looked up. What it leaves out is left undefined. */
export interface ResolvedQuery {
  readonly segment: OpenSegment | undefined;
  readonly where: Predicate;
  readonly order: readonly OrderTerm[] | undefined;
  readonly columns: readonly Column[] | undefined;
  readonly perPage: number | undefined;
  readonly previews: Query['previews'];
}

/** Which rows a query means for one caller, in what order, and what it shows of them. */
export interface QueryPlan {
  readonly selection: Selection;
  readonly segment: OpenSegment | undefined;
  /** Whether the query selects exactly the segment's members, so that the segment's stored size is its count. */
  readonly wholeSegment: boolean;
  readonly order: readonly OrderTerm[];
  readonly columns: readonly Column[];
  readonly perPage: number;
}

const PER_PAGE = 25;

/** `root` points at the query in the request. It is absent for a stored query. */
export function resolveQuery(
  query: Query,
  resource: Resource,
  { context: outer, segments }: Visit,
  root?: string,
): ResolvedQuery {
  const { segment, filter_group: filter, sort, fields, search, time_zone: timeZone = outer.timeZone } = query;
  const context = { ...outer, timeZone };
  checkLimits(query, context.limits, root);
  const sorts = sortsOf(sort).map((term, index) =>
    resolveSort(term, resource, context, below(root, Array.isArray(sort) ? `sort/${index}/property` : 'sort/property')),
  );
  const conditions = filter ? [resolveFilter(filter, resource, context, below(root, 'filter_group'))] : [];
  return {
    segment: segment === undefined ? undefined : segments.open(segment, resource, context, below(root, 'segment')),
    where: allOf([...conditions, resolveSearch(search, resource, context)]),
    order: sorts.length > 0 ? sorts : undefined,
    columns: fields?.map((property, index) =>
      resolveColumn(property, resource, context, below(root, `fields/${index}`)),
    ),
    perPage: query.pagination?.per_page,
    previews: query.previews,
  };
}

/**
 * Combines a query with a view: both conditions apply, and the query's sort, fields and page size replace the view's.
 * The caller's scope is ANDed at the top, where nothing in the request can override it.
 */
export function planQuery(
  query: ResolvedQuery,
  view: ResolvedQuery | undefined,
  resource: Resource,
  { context }: Visit,
): QueryPlan {
  const [segment, second] = [query.segment, view?.segment].filter((open) => open !== undefined);
  const narrowing = allOf([
    query.where,
    ...(view ? [view.where] : []),
    ...(segment ? [segment.where] : []),
    ...(second && second.row !== segment?.row
      ? [second.members ? { kind: 'member' as const, set: second.members } : second.where]
      : []),
  ]);
  const sorts =
    query.order ??
    view?.order ??
    defaultOrder([segment?.row.sort ?? [], ...defaultSorts(resource, context)], resource, context);
  const order = totalOrder(sorts, resource, context);
  return {
    selection: { resource, where: allOf([scopeOf(resource, context), narrowing]), members: segment?.members },
    segment,
    wholeSegment: segment?.members !== undefined && isAlways(narrowing) && !context.policy.scope(resource),
    order: segment ? order : withoutIndexOrder(order, resource, narrowing),
    columns: withPreviews(query.columns ?? view?.columns ?? defaultColumns(resource, context), query.previews),
    perPage: query.perPage ?? view?.perPage ?? Math.min(PER_PAGE, context.limits.perPage),
  };
}

/**
 * Marks a live segment's member table as current, so that the store may answer from it without joining the resource's
 * table. The answer is exact if the segment has caught up.
 */
export function withCurrentMembers(plan: QueryPlan, { context }: Visit): QueryPlan {
  const { selection } = plan;
  const met = scopeOf(selection.resource, { ...context, policy: UNRESTRICTED });
  return {
    ...plan,
    selection: { ...selection, members: selection.members && { ...selection.members, current: { met } } },
  };
}
