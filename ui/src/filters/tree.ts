import { type Filter, type FilterGroup, isGroup, OPERATORS } from '../../../src/ui-contract';

export const NO_FILTER: FilterGroup = { conditional: 'and', expressions: [] };

/** Replaces one expression or, given nothing, removes it. */
export function replaceAt(group: FilterGroup, index: number, filter: Filter | undefined): FilterGroup {
  return { ...group, expressions: group.expressions.toSpliced(index, 1, ...(filter ? [filter] : [])) };
}

export function append(group: FilterGroup, filter: Filter): FilterGroup {
  return { ...group, expressions: [...group.expressions, filter] };
}

/** Rows that pass every one of the filters. */
export function allOf(...groups: readonly FilterGroup[]): FilterGroup {
  const [only, second] = groups.filter((group) => group.conditional === 'or' || group.expressions.length > 0);
  if (!second) return only ?? NO_FILTER;
  return {
    conditional: 'and',
    expressions: groups.flatMap((group) => (group.conditional === 'and' ? group.expressions : [group])),
  };
}

function finishedParts(filter: Filter): Filter[] {
  if (isGroup(filter)) {
    const group = finished(filter);
    return group.expressions.length > 0 ? [group] : [];
  }
  const { min, max } = OPERATORS[filter.operator];
  if (max > 0 && filter.values.length < Math.max(1, min)) return [];
  return [{ ...filter, values: filter.values.map((value) => (isGroup(value) ? finished(value) : value)) }];
}

/** A filter without what is still being written: conditions with no value, and groups with no condition. */
export function finished(group: FilterGroup): FilterGroup {
  const expressions = group.expressions.flatMap(finishedParts);
  return expressions.length > 0 ? { ...group, expressions } : NO_FILTER;
}

/** Check this before saving a rule: leaving out a half-written condition would change what it means. */
export function isFinished(group: FilterGroup): boolean {
  return JSON.stringify(finished(group).expressions) === JSON.stringify(group.expressions);
}
