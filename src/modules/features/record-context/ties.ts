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

/** One to-many relation of one record. Its rows are those of `target` that meet both `quickest` and `rest`. */
export interface Tie {
  readonly relation: Relation;
  readonly target: Resource;
  /** The relation that leads back, if the caller has one. */
  readonly inverse: string | null;
  /** Absent if no filter can follow the relation back: an entity may declare it on one side only. */
  readonly filter?: FilterGroup;
  /** The same rows as `filter`, with no join back to the record where the link's values are at hand. */
  readonly quickest?: FilterGroup;
  readonly rest: Predicate;
}

function manyOf(resource: Resource, context: ResolveContext): { relation: Relation; target: Resource }[] {
  return [...resource.relations.keys()].flatMap((name) => {
    const member = memberOf(resource, name, context);
    return member?.kind === 'relation' && member.relation.kind === 'many' ? member : [];
  });
}

type Ends = Readonly<Record<'from' | 'to', Field[]>>;

/** The fields at each end of a relation, if the caller can filter the one by the values of the other. */
function endsOf(
  resource: Resource,
  relation: Relation,
  target: Resource,
  { policy }: ResolveContext,
): Ends | undefined {
  const [from, to] = [linkedFields(resource, relation.links, 'from'), linkedFields(target, relation.links, 'to')];
  const sees = (owner: Resource, fields: readonly Field[]): boolean =>
    fields.every(({ name }) => policy.visibility(owner, name) === 'visible');
  if (relation.through || !from || !to || !sees(resource, from) || !sees(target, to)) return undefined;
  if (resource.external) return { from, to };
  const isAlike = relation.links.every(({ ends }, at) =>
    holdAlike(ends ?? { from: from[at] as Field, to: to[at] as Field }),
  );
  return isAlike && ![...from, ...to].some(({ transform }) => transform) ? { from, to } : undefined;
}

/** Across databases or stores, a filter by the link's values needs no inverse and asks one side alone. */
function isAcross({ external }: Resource, { links }: Relation): boolean {
  return external !== undefined || links.every(({ ends }) => ends);
}

/** The fields whose values `tiesOf` needs. */
export function tyingFields(resource: Resource, context: ResolveContext): string[] {
  const fields = manyOf(resource, context).flatMap(
    ({ relation, target }) =>
      (isAcross(resource, relation) ? endsOf(resource, relation, target, context)?.from : undefined) ?? [],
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
    const narrowed = (link: FilterGroup | undefined): FilterGroup | undefined =>
      link && ofKind && { ...link, expressions: [...link.expressions, ...ofKind] };
    const ends = endsOf(resource, relation, target, context);
    const held = ends?.from.map(({ name }) => values[name]);
    const byValues = narrowed(
      ends && held?.every((value) => value !== undefined) ? filterByValues(ends.to, held) : undefined,
    );
    const byInverse = narrowed(inverse && filterByInverse(resource, key, inverse));
    const filter = (isAcross(resource, relation) ? byValues : undefined) ?? byInverse;
    if (filter) return { ...tie, filter, quickest: byValues ?? filter, rest: ALWAYS };
    if (target.key.length === 0) return [];
    const linked = through([hopThrough(turned, resource, context)], keyCondition(resource, key));
    return { ...tie, rest: allOf([targetRows(relation, target, context), linked]) };
  });
}
