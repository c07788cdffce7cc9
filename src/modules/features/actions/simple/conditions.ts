import { type Filter, type FilterCondition, type FilterGroup, isGroup } from '../../../../query/ast.js';
import type { SimpleAction } from './simple-schemas.js';

/** An action's filters, each with its pointer. */
export function filtersOf({ when, approval }: SimpleAction): (readonly [FilterGroup, string])[] {
  return [
    ...(when ? [[when, '/when'] as const] : []),
    ...(approval?.when ? [[approval.when, '/approval/when'] as const] : []),
  ];
}

function conditionsIn(filter: Filter): FilterCondition[] {
  if (isGroup(filter)) return filter.expressions.flatMap(conditionsIn);
  return [filter, ...filter.values.filter(isGroup).flatMap(conditionsIn)];
}

export function segmentsIn(filter: Filter): string[] {
  return conditionsIn(filter)
    .filter(({ operator }) => operator === 'in_segment' || operator === 'not_in_segment')
    .flatMap(({ values }) => values.filter((value) => typeof value === 'string'));
}
