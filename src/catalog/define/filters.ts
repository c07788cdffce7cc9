import { toGroup, type Filter, type FilterCondition, type FilterValue, type Property } from '../../query/ast.js';
import type { Operator } from '../../query/operators.js';

// These types keep the property names as literal types, so that the resource that uses a filter can check them.
export interface Group<Expressions> {
  readonly conditional: 'and' | 'or';
  readonly expressions: Expressions;
}

export interface Condition<P, O, Values> {
  readonly property: P;
  readonly operator: O;
  readonly values: Values;
}

type Grouped<V> = V extends FilterCondition ? Group<readonly V[]> : V;

export function and<const F extends readonly Filter[]>(...expressions: F): Group<F> {
  return { conditional: 'and', expressions };
}

export function or<const F extends readonly Filter[]>(...expressions: F): Group<F> {
  return { conditional: 'or', expressions };
}

/** One condition. `some` and `none` take a group or a single condition. */
export function where<
  const P extends Property,
  const O extends Operator,
  const V extends readonly (FilterValue | FilterCondition)[],
>(property: P, operator: O, ...values: V): Condition<P, O, readonly Grouped<V[number]>[]> {
  const grouped = values.map((value) =>
    typeof value === 'object' && value !== null && 'property' in value ? toGroup(value) : value,
  );
  return { property, operator, values: grouped as Grouped<V[number]>[] };
}
