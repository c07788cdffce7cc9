import type {
  ConditionTree,
  ConditionTreeBranch,
  ConditionTreeLeaf,
  Filter as ForestFilter,
  PaginatedFilter,
} from '@forestadmin/datasource-toolkit';
import { DateTime } from 'luxon';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import { type Filter, type Query, type Scalar, SELF, type Sort } from '../../../../query/ast.js';
import { Problem, quote } from '../../../../query/problem.js';
import { OPERATORS, type Translated } from '../schema/operators.js';
import { type CollectionShape, followPath, ROW_NUMBER, SEGMENT_MARKER } from '../schema/shape.js';
import { fromForest } from './values.js';

const isBranch = (tree: ConditionTree): tree is ConditionTreeBranch => 'aggregator' in tree;
const isLeaf = (tree: ConditionTree): tree is ConditionTreeLeaf => 'operator' in tree;

/** The conditions that must all hold. */
export function conjuncts(tree: ConditionTree | null | undefined): ConditionTree[] {
  if (!tree) return [];
  return isBranch(tree) && tree.aggregator === 'And' ? tree.conditions.flatMap(conjuncts) : [tree];
}

export function leafOf(tree: ConditionTree): ConditionTreeLeaf | undefined {
  return isLeaf(tree) ? tree : undefined;
}

function toFilter(shape: CollectionShape, tree: ConditionTree, now: DateTime): Filter {
  if (isBranch(tree)) {
    const expressions = tree.conditions.map((child) => toFilter(shape, child, now));
    return { conditional: tree.aggregator === 'Or' ? 'or' : 'and', expressions };
  }
  if (!isLeaf(tree)) throw new Error('The agent gave a condition that is neither a group nor a test.');
  const { field, operator, value = null } = tree;
  if (field === SEGMENT_MARKER) return { property: SELF, operator: 'in_segment', values: [String(value)] };
  if (!Object.hasOwn(OPERATORS, operator)) {
    throw new Problem(400, 'invalid_operator', `${quote(operator)} does not apply to ${quote(field)}.`);
  }
  const { property, column } = followPath(shape, field);
  const values = [value].flat().map((given) => fromForest(column, given));
  if (values.some((item) => typeof item === 'object' && item !== null)) {
    throw invalidValue(`A condition on ${quote(field)} takes plain values.`, undefined);
  }
  const leaf = { property, type: column.property.type, values: values as Scalar[], now };
  return OPERATORS[operator as Translated].toFilter(leaf);
}

/**
 * Converts one of Forest's filters to a query. A segment becomes the query's `segment`, so it is read from its member
 * table.
 */
export function toQuery(shape: CollectionShape, filter: ForestFilter | null | undefined, timeZone: string): Query {
  const conditions = conjuncts(filter?.conditionTree);
  const marker = conditions.map(leafOf).find((leaf) => leaf?.field === SEGMENT_MARKER);
  const others = conditions.filter((condition) => condition !== marker);
  const now = DateTime.now().setZone(timeZone);
  if (filter?.search?.includes('\0')) throw invalidValue('A search cannot hold a NUL character.', undefined);
  return {
    ...(marker && { segment: String(marker.value) }),
    ...(filter?.search && { search: filter.search }),
    ...(others.length > 0 && {
      filter_group: { conditional: 'and', expressions: others.map((other) => toFilter(shape, other, now)) },
    }),
    time_zone: timeZone,
  };
}

export function toSorts(shape: CollectionShape, { sort }: PaginatedFilter): Sort[] {
  return [...(sort ?? [])]
    .filter(({ field }) => field !== ROW_NUMBER)
    .map(({ field, ascending }) => ({
      property: followPath(shape, field).property,
      direction: ascending ? 'asc' : 'desc',
    }));
}
