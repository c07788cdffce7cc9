import { isDeepStrictEqual } from 'node:util';
import { reversed } from '../../../catalog/entities/entity-relations.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Field, Relation, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { memberOf } from '../../../catalog/resolve/properties.js';
import type { Filter, FilterCondition, FilterGroup } from '../../../query/ast.js';
import { textOf, type Value } from '../../../query/exact-json.js';
import { attempt } from '../../../query/problem.js';
import { decodeKey } from '../../../query/record-key.js';

function hasKey({ key }: Resource, parts: readonly string[], ...path: string[]): FilterGroup {
  const expressions = key.map(({ name }, index): FilterCondition => {
    return { property: [...path, name], operator: 'eq', values: [parts[index] ?? null] };
  });
  return { conditional: 'and', expressions };
}

export function filterByInverse(resource: Resource, key: string, { name, kind }: Relation): FilterGroup {
  const parts = decodeKey(key) ?? [];
  if (kind === 'one') return hasKey(resource, parts, name);
  const values = [hasKey(resource, parts)];
  return { conditional: 'and', expressions: [{ property: [name], operator: 'some', values }] };
}

/** Whether each value of one column is a value of the other, and is equal to the same ones there. */
export function holdAlike({ from, to }: { readonly from: Field; readonly to: Field }): boolean {
  const isPlain = [from, to].every(
    ({ choices, source }) => !choices && source.kind === 'column' && !source.typeOperators,
  );
  const isWhole = [from, to].every(({ type }) => type === 'integer' || type === 'bigint');
  return isPlain && (isWhole || from.type === to.type);
}

/** The rows whose `fields` hold these values. A NULL links to nothing. */
export function filterByValues(fields: readonly Field[], values: readonly Value[]): FilterGroup {
  const expressions = fields.map(({ name }, index): FilterCondition => {
    const value = values[index] ?? null;
    return { property: [name], operator: 'eq', values: value === null ? [] : [textOf(value)] };
  });
  return { conditional: 'and', expressions };
}

export function filterByKeys(target: Resource, keys: readonly (readonly string[])[]): FilterGroup {
  const [only, second] = target.key;
  if (!only || second) return { conditional: 'or', expressions: keys.map((parts) => hasKey(target, parts)) };
  return { conditional: 'and', expressions: [{ property: [only.name], operator: 'eq', values: keys.flat() }] };
}

/** The conditions that keep to a relation's kind of row. Undefined if the caller cannot write them. */
export function filtersOfKind(
  { only = [] }: Relation,
  target: Resource,
  context: ResolveContext,
): Filter[] | undefined {
  const filters = only.flatMap((step) => (step.kind === 'filter' ? step.filter : []));
  const usable = filters.filter((filter) => attempt(() => resolveFilter(filter, target, context)));
  return usable.length === only.length ? usable.flatMap(({ expressions }) => expressions) : undefined;
}

/** Reverses a to-many relation of `owner`, whether or not the other side declares the inverse. */
export function inverseOf({ name, label, links, through }: Relation, owner: Resource): Relation {
  const turned = { name: `back from ${name}`, label, kind: 'many', target: owner.name } as const;
  if (!through) return { ...turned, links: reversed(links) };
  return { ...turned, links: reversed(through.links), through: { table: through.table, links: reversed(links) } };
}

function joinOf({ target, links, through }: Relation): unknown[] {
  return [target, links, through && tableId(through.table), through?.links];
}

/** The relation of `target` that makes the same join as `turned`, if the caller has one. */
export function declaredAs(turned: Relation, target: Resource, context: ResolveContext): Relation | undefined {
  return [...target.relations.values()].find(
    (other) =>
      isDeepStrictEqual(joinOf(other), joinOf(turned)) && memberOf(target, other.name, context)?.kind === 'relation',
  );
}
