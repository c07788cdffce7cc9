import type { Catalog, Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { ALWAYS, type Predicate } from '../../../catalog/resolve/predicate.js';
import { type Filter, isGroup, isUserAttribute } from '../../../query/ast.js';
import { OPERATORS } from '../../../query/operators.js';
import { attempt, quote } from '../../../query/problem.js';
import { type Directory, ruleOf } from '../../../segments/definitions/directory.js';
import { grantsOf } from '../../core/access/grants.js';
import type { Role } from '../../core/roles/role.js';
import type { Dependent } from './suggestion-schemas.js';

/** A condition on an attribute that the caller lacks resolves to nothing, so one of the same sense stands in for it. */
function forAnyCaller(filter: Filter): Filter {
  if (isGroup(filter)) return { ...filter, expressions: filter.expressions.map(forAnyCaller) };
  if (filter.values.some(isUserAttribute))
    return {
      property: filter.property,
      operator: OPERATORS[filter.operator].negated ? 'not_exist' : 'exist',
      values: [],
    };
  const values = filter.values.map((value) =>
    isGroup(value) ? { ...value, expressions: value.expressions.map(forAnyCaller) } : value,
  );
  return { ...filter, values };
}

/** Each resource that a condition reads through a relation, and whether it asks for a row there to be absent. */
function* relatedIn(condition: Predicate, isNegated = false): Generator<[Resource, boolean]> {
  if ('conditions' in condition) for (const part of condition.conditions) yield* relatedIn(part, isNegated);
  if (condition.kind === 'not') yield* relatedIn(condition.condition, !isNegated);
  if (condition.kind !== 'related') return;
  yield [condition.hop.target, isNegated];
  yield* relatedIn(condition.hop.scope, isNegated);
  yield* relatedIn(condition.condition, isNegated);
}

function deletesSoftly({ resources }: Catalog, name: string): boolean {
  const { deleted, isDeletedLost = false } = resources.get(name)?.kept ?? {};
  return deleted !== undefined || isDeletedLost;
}

/**
 * The scopes that would let more records through. A soft deletion takes related rows away, which satisfies a condition
 * such as "its card is not a VIP's". Undoing one brings rows back, which satisfies the opposite kind.
 */
export function widenedScopes(
  roles: readonly Role[],
  before: Catalog,
  directory: Directory,
  outer: ResolveContext,
): Dependent[] {
  const { catalog } = outer;
  const resources = [...catalog.resources.values()];
  const isChanged = ({ name }: Resource): boolean => deletesSoftly(before, name) !== deletesSoftly(catalog, name);
  if (!resources.some(isChanged)) return [];
  const segment: ResolveContext['segment'] = (name, _, inner) => {
    const row = [...directory.rows.values()].find((one) => one.name === name);
    return (row && attempt(() => ruleOf(directory.segment(row), inner))) ?? ALWAYS;
  };
  const context = { ...outer, segment };

  function reasons(resource: Resource, filters: readonly Filter[]): string[] {
    const targets = filters
      .flatMap((filter) => attempt(() => resolveFilter(forAnyCaller(filter), resource, context)) ?? [])
      .flatMap((condition) => [...relatedIn(condition)])
      .filter(([target, isNegated]) => isChanged(target) && isNegated === deletesSoftly(catalog, target.name));
    return [...new Set(targets.map(([{ name }]) => name))].map((name) => {
      const effect = deletesSoftly(catalog, name) ? 'no longer keep a record out' : 'now let a record in';
      return `The scope of ${quote(resource.name)} would widen: a deleted row of ${quote(name)} would ${effect}.`;
    });
  }

  return resources.flatMap((resource) => {
    const base = resource.scope.flatMap((step) => (step.kind === 'filter' ? step.filter : []));
    return [
      ...reasons(resource, base).map((detail): Dependent => ({ kind: 'definition', name: 'in code', detail })),
      ...roles.flatMap((role) => {
        // The scopes that a child table inherits are tried on its parents.
        const scope = grantsOf(role, catalog).on(resource)?.scope;
        const details = reasons(resource, scope ? [scope] : []);
        return details.map((detail): Dependent => ({ kind: 'role', name: role.name, detail }));
      }),
    ];
  });
}
