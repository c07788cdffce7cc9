import type { Field, Relation, Resource } from '../../../catalog/model.js';
import type { FilterCondition, FilterGroup } from '../../../query/ast.js';
import type { Value } from '../../../query/exact-json.js';
import { decodeKey } from '../../../query/record-key.js';
import { textOf } from '../../../stores/values/to-value.js';

function hasKey({ key }: Resource, parts: readonly string[], ...path: string[]): FilterGroup {
  const expressions = key.map(({ name }, index): FilterCondition => {
    return { property: [...path, name], operator: 'eq', values: [parts[index] ?? null] };
  });
  return { conditional: 'and', expressions };
}

export function leadingTo(resource: Resource, key: string, { name, kind }: Relation): FilterGroup {
  const parts = decodeKey(key) ?? [];
  if (kind === 'one') return hasKey(resource, parts, name);
  const values = [hasKey(resource, parts)];
  return { conditional: 'and', expressions: [{ property: [name], operator: 'some', values }] };
}

/** The rows whose `fields` hold these values. A NULL links to nothing. */
export function holding(fields: readonly Field[], values: readonly Value[]): FilterGroup {
  const expressions = fields.map(({ name }, index): FilterCondition => {
    const value = values[index] ?? null;
    return { property: [name], operator: 'eq', values: value === null ? [] : [textOf(value)] };
  });
  return { conditional: 'and', expressions };
}

export function naming(target: Resource, keys: readonly (readonly string[])[]): FilterGroup {
  const [only, second] = target.key;
  if (!only || second) return { conditional: 'or', expressions: keys.map((parts) => hasKey(target, parts)) };
  return { conditional: 'and', expressions: [{ property: [only.name], operator: 'eq', values: keys.flat() }] };
}
