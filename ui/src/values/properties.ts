import { NUMBER_TYPES, type Property, SELF } from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Field, Relation, Resource } from '../api/types';

/** What a property names. `hops` are the to-one relations on the way to `owner`. */
export type Found = { readonly owner: Resource; readonly hops: readonly Relation[] } & (
  | { readonly kind: 'field'; readonly field: Field; readonly jsonPath: readonly string[] }
  | { readonly kind: 'relation'; readonly relation: Relation; readonly target: Resource }
  | { readonly kind: 'self' }
);

/** Follows a property as the server does: in a dotted one, the longest run of parts that is a name wins. */
export function findProperty(
  resources: Resources,
  owner: Resource,
  property: Property,
  hops: readonly Relation[] = [],
): Found | undefined {
  if (property === SELF) return { kind: 'self', owner, hops };
  const dotted = typeof property === 'string';
  const names = dotted ? property.split('.') : property;
  for (let taken = dotted ? names.length : 1; taken > 0; taken--) {
    const [name, rest] = [names.slice(0, taken).join('.'), names.slice(taken)];
    const field = owner.fields.find((other) => other.name === name);
    if (field)
      return rest.length === 0 || field.type === 'json'
        ? { kind: 'field', field, jsonPath: rest, owner, hops }
        : undefined;
    const relation = owner.relations.find((other) => other.name === name);
    const target = relation && resources.get(relation.target);
    if (!target) continue;
    if (rest.length === 0) return { kind: 'relation', relation, target, owner, hops };
    return findProperty(resources, target, dotted ? rest.join('.') : rest, [...hops, relation]);
  }
  return undefined;
}

export function labelOf(found: Found): string {
  const last =
    found.kind === 'field'
      ? [found.field.label, ...found.jsonPath]
      : [found.kind === 'self' ? 'Record' : found.relation.label];
  return [...found.hops.map(({ label }) => label), ...last].join(' › ');
}

/** The field that holds a reference, if one alone does. People see the two as one, under the relation's name. */
export function keyFieldOf({ fields }: Resource, { via, held_by: holder, polymorphic }: Relation): Field | undefined {
  return holder === 'self' && via.length === 1 && !polymorphic ? fields.find(({ name }) => name === via[0]) : undefined;
}

/** The relation that a field is shown as. */
export function relationHeldIn(resource: Resource, field: string): Relation | undefined {
  return resource.relations.find((relation) => relation.via[0] === field && keyFieldOf(resource, relation));
}

/** A number that is an amount of something. A key, a code, a year or a named state is not one. */
export function isQuantity({ name, type, format }: Field, { key, relations }: Resource): boolean {
  if (!NUMBER_TYPES.includes(type)) return false;
  if (format) return ['money', 'percent', 'duration', 'bytes'].includes(format.kind);
  if (key.includes(name) || relations.some(({ via }) => via.includes(name))) return false;
  return !/(^|_)(id|year|code|number|zip|mcc)$/i.test(name.replace(/([a-z])([A-Z])/g, '$1_$2'));
}

/** The property that gives an amount's currency, from where the amount's own path starts. */
export function currencyProperty(found: Found | undefined): string | undefined {
  const format = found?.kind === 'field' ? found.field.format : undefined;
  const currency = format?.kind === 'money' ? format.currency_field : undefined;
  return found && currency && [...found.hops.map(({ name }) => name), currency].join('.');
}
