import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Filter } from '../../query/ast.js';
import type { Dependency } from '../model.js';
import type { FilterOf } from './typed-filter.js';

export interface FilterStep<F = Filter> {
  readonly name: string;
  readonly filter: F;
}

export interface BuilderStep<E extends ObjectLiteral = ObjectLiteral> {
  readonly name: string;
  /** Narrows the builder, in which `alias` names the resource's own row. Called for each request. */
  readonly build: (builder: SelectQueryBuilder<E>, alias: string) => SelectQueryBuilder<E>;
  /** The other tables that it reads; empty if it reads none. */
  readonly dependsOn?: readonly Dependency[];
}

/** Named, reusable steps that narrow a resource. A row must pass every one. */
export interface QueryObject {
  readonly name: string;
  readonly steps: readonly (FilterStep | BuilderStep)[];
}

/** A query object whose type remembers its filters, so that the resource that uses it can check their names. */
export interface QueryObjectOf<F> extends QueryObject {
  /** Never set: it exists for the type checker. */
  readonly filterType?: F;
}

export type RuleInput<E = unknown, Own extends string = never> = FilterOf<E, Own> | QueryObjectOf<FilterOf<E, Own>>;

type FiltersIn<Input> = Input extends QueryObject
  ? 'filterType' extends keyof Input
    ? NonNullable<Input['filterType']>
    : never
  : Input;

export function queryObject<const F extends Filter>(step: FilterStep<F>): QueryObjectOf<F>;
export function queryObject<E extends ObjectLiteral>(
  step: BuilderStep<E> | FilterStep<FilterOf<NoInfer<E>>>,
): QueryObject;
export function queryObject(step: BuilderStep | FilterStep<unknown>): QueryObject {
  return { name: step.name, steps: [step as BuilderStep | FilterStep] };
}

export function toQueryObject(input: RuleInput): QueryObject {
  return 'steps' in input ? input : queryObject({ name: 'filter', filter: input });
}

/** Joins query objects and filters into one. A builder step can use the joins of the builder steps before it. */
export function chain<const Inputs extends readonly RuleInput[]>(
  ...inputs: Inputs
): QueryObjectOf<FiltersIn<Inputs[number]>> {
  const links = inputs.map(toQueryObject);
  return { name: links.map((link) => link.name).join(' + '), steps: links.flatMap((link) => link.steps) };
}
