import type { Field, Relation, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { allOf, ALWAYS, type Predicate, through } from '../../../catalog/resolve/predicate.js';
import { memberOf } from '../../../catalog/resolve/properties.js';
import { hopThrough, targetRows } from '../../../catalog/resolve/rules.js';
import type { FilterGroup } from '../../../query/ast.js';
import { keyCondition } from '../../core/reader/planning/record-keys.js';
import type { PresentedRecord } from '../../core/reader/presenting/present.js';
import { linkedFields } from '../../core/writer/values/editable.js';
import { declaredAs, filterByInverse, filterByValues, filtersOfKind, holdAlike, inverseOf } from './related-filters.js';

/** One to-many relation of one record. Its rows are those of `target` that meet both `filter` and `rest`. */
export interface Tie {
  readonly relation: Relation;
  readonly target: Resource;
  /** The relation that leads back, if the caller has one. */
  readonly inverse: string | null;
  /** Absent if no filter can follow the relation back: an entity may declare it on one side only. */
  readonly filter?: FilterGroup;
  readonly rest: Predicate;
}

function manyOf(resource: Resource, context: ResolveContext): { relation: Relation; target: Resource }[] {
  return [...resource.relations.keys()].flatMap((name) => {
    const member = memberOf(resource, name, context);
    return member?.kind === 'relation' && member.relation.kind === 'many' ? member : [];
  });
}

/** Across databases or stores, a filter by the link's values needs no inverse and asks one side alone. */
function byValues(
  resource: Resource,
  { links, through: join }: Relation,
  target: Resource,
  context: ResolveContext,
): { from: Field[]; to: Field[] } | undefined {
  if (join || !(resource.external ?? links.every(({ ends }) => ends && holdAlike(ends)))) return undefined;
  const [from, to] = [linkedFields(resource, links, 'from'), linkedFields(target, links, 'to')];
  if (!from || !to || from.some(({ name }) => context.policy.visibility(resource, name) !== 'visible'))
    return undefined;
  return (resource.external ?? ![...from, ...to].some(({ transform }) => transform)) ? { from, to } : undefined;
}

/** The fields whose values `tiesOf` needs. */
export function tyingFields(resource: Resource, context: ResolveContext): string[] {
  const fields = manyOf(resource, context).flatMap(
    ({ relation, target }) => byValues(resource, relation, target, context)?.from ?? [],
  );
  return [...new Set(fields.map(({ name }) => name))];
}

/** The record's to-many relations that the caller can see, or with `only` the one of that name. */
export function tiesOf(
  resource: Resource,
  { key, values }: PresentedRecord & { readonly key: string },
  context: ResolveContext,
  only?: string,
): Tie[] {
  return manyOf(resource, context).flatMap(({ relation, target }): Tie | [] => {
    if (only !== undefined && relation.name !== only) return [];
    const turned = inverseOf(relation, resource);
    const inverse = declaredAs(turned, target, context);
    const tie = { relation, target, inverse: inverse?.name ?? null };
    const ofKind = filtersOfKind(relation, target, context);
    const ends = byValues(resource, relation, target, context);
    const held = ends?.from.map(({ name }) => values[name] ?? null) ?? [];
    const link = ends ? filterByValues(ends.to, held) : inverse && filterByInverse(resource, key, inverse);
    if (link && ofKind)
      return { ...tie, filter: { ...link, expressions: [...link.expressions, ...ofKind] }, rest: ALWAYS };
    if (target.key.length === 0) return [];
    const linked = through([hopThrough(turned, resource, context)], keyCondition(resource, key));
    return { ...tie, rest: allOf([targetRows(relation, target, context), linked]) };
  });
}
