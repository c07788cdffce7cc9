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

/** A number that is an amount of something. A key, a code or a year is not one. */
export function isQuantity({ name, type }: Field, { key, relations }: Resource): boolean {
  if (!NUMBER_TYPES.includes(type) || key.includes(name) || relations.some(({ via }) => via.includes(name)))
    return false;
  return !/(^|_)(id|year|code|number|zip|mcc)$/i.test(name.replace(/([a-z])([A-Z])/g, '$1_$2'));
}

/** The sibling field that gives an amount's currency. */
export function currencyOf({ name, type }: Field, { fields }: Resource): Field | undefined {
  if (type !== 'decimal' || /rate|ratio|percent|quantity|score|weight|latitude|longitude/i.test(name)) return undefined;
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', '');
  return [`${plain(name)}currency`, `${plain(name).replace(/amount$/, '')}currency`, 'currency', 'currencycode']
    .map((wanted) => fields.find((field) => plain(field.name) === wanted && !field.masked))
    .find(Boolean);
}
