import type { AggregateQuery, Aggregation } from '../../../../query/aggregation.js';
import { type Filter, type FilterGroup, isGroup, type Property, type Sort, sortsOf } from '../../../../query/ast.js';
import { OPERATORS } from '../../../../query/operators.js';
import type { ReadKind } from '../../../core/reader/reader-hooks.js';

/** What a request asked for beside its view and segment, with no filter value and no search term. */
export interface QueryShape extends Pick<Aggregation, 'group_by' | 'measures'> {
  readonly filter_group?: FilterGroup;
  readonly search?: true;
  readonly sort?: readonly Sort[];
  readonly fields?: readonly Property[];
  /** The page number, rounded down to a power of ten. Absent below ten. */
  readonly page?: number;
  readonly exact?: true;
}

function blankGroup({ conditional, expressions }: FilterGroup): FilterGroup {
  return { conditional, expressions: expressions.map(blank) };
}

function blank(filter: Filter): Filter {
  if (isGroup(filter)) return blankGroup(filter);
  const { property, operator, values } = filter;
  // A segment's name is part of the configuration, not of anyone's data.
  if (OPERATORS[operator].values === 'segments')
    return { property, operator, values: values.filter((value) => typeof value === 'string') };
  return { property, operator, values: values.filter(isGroup).map(blankGroup) };
}

export function shapeOf(query: AggregateQuery, kind: ReadKind, exact: boolean): QueryShape {
  const rows: QueryShape = {
    filter_group: query.filter_group?.expressions.length ? blankGroup(query.filter_group) : undefined,
    search: query.search?.trim() ? true : undefined,
  };
  if (kind === 'count') return { ...rows, exact: exact || undefined };
  if (kind === 'aggregate') return { ...rows, group_by: query.group_by, measures: query.measures };
  const sort = sortsOf(query.sort).map(({ property, direction = 'asc' }) => ({ property, direction }));
  const digits = String(query.pagination?.page ?? 1).length;
  return {
    ...rows,
    sort: sort.length > 0 ? sort : undefined,
    fields: query.fields,
    page: digits > 1 ? 10 ** (digits - 1) : undefined,
  };
}
