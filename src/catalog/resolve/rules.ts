import { attempt, Problem, quote } from '../../query/problem.js';
import { keyColumns } from '../field-facts.js';
import type { Relation, Resource, Rule } from '../model.js';
import { inside, type ResolveContext, type Scope, UNRESTRICTED } from './context.js';
import { resolveFilter } from './filters.js';
import { readsConcealed } from './hand-written.js';
import { allOf, ALWAYS, type Hop, NEVER, partsOf, type Predicate } from './predicate.js';

export function resolveRule(rule: Rule, resource: Resource, context: ResolveContext): Predicate {
  return allOf(
    rule.map((step) => {
      if (step.kind === 'filter') return resolveFilter(step.filter, resource, context);
      if (context.policy !== UNRESTRICTED && readsConcealed(step, resource, context.catalog, context.policy)) {
        throw new Problem(403, 'forbidden', 'The rule reads data that your role does not see.');
      }
      return { kind: 'subquery', step };
    }),
  );
}

function resolveScope(scope: Scope, resource: Resource, context: ResolveContext): Predicate {
  if (!scope.inherited) return resolveFilter(scope, resource, context);
  return allOf(
    scope.inherited.map(({ resource: parent, filter }) => {
      // A child has all its parent's columns, so the condition fits its rows, unless that names them by another key.
      const condition = resolveFilter(filter, parent, context);
      const usesKey = [...partsOf(condition)].some(({ kind }) => ['keys', 'member', 'subquery'].includes(kind));
      return usesKey && keyColumns(parent).join() !== keyColumns(resource).join() ? NEVER : condition;
    }),
  );
}

function lostSoftDeletion({ name }: Resource): Problem {
  const detail = `${quote(name)} cannot be read, because the column that marks its deleted rows is gone or has changed.`;
  return new Problem(409, 'scope_broken', detail, {
    hint: 'An administrator has to undo its soft deletion under Suggestions, or to mend `softDelete` in the code.',
  });
}

/** The rows of a resource that exist for the caller: its base scope, and the scope of the caller's role. */
export function scopeOf(resource: Resource, context: ResolveContext): Predicate {
  // An empty resource would not do, since every negated condition that reads it would then hold.
  if (resource.kept?.isDeletedLost) throw lostSoftDeletion(resource);
  const own = context.policy.scope(resource);
  if (!own && resource.scope.length === 0) return ALWAYS;
  const name = `the scope of ${resource.name}`;
  // A scope must mean the same in every request, so it is resolved in UTC and not in the request's time zone.
  const trusted = { ...context, policy: UNRESTRICTED, timeZone: 'UTC', crossed: 0 };
  // If a base scope leads back to its own resource, it is not applied again there, or the expansion would never end.
  const resolveBase = (): Predicate =>
    context.expanding.includes(name) ? ALWAYS : resolveRule(resource.scope, resource, inside(trusted, name));
  // Scopes may read what is hidden from the caller, so the cause of a failure is for administrators.
  const base = context.policy === UNRESTRICTED ? resolveBase() : attempt(resolveBase);
  if (!base) throw new Problem(409, 'scope_broken', `The scope of ${quote(resource.name)} no longer works.`);
  if (!own) return base;
  return allOf([
    base,
    attempt(() => resolveScope(own, resource, { ...trusted, expanding: [], inRoleScope: true })) ?? NEVER,
  ]);
}

/** The rows of its target that a relation may lead to, whoever the caller is. */
export function targetRows({ only }: Relation, target: Resource, context: ResolveContext): Predicate {
  return only ? resolveRule(only, target, { ...context, policy: UNRESTRICTED }) : ALWAYS;
}

export function hopThrough(relation: Relation, target: Resource, context: ResolveContext): Hop {
  const scope = scopeOf(target, context);
  return { relation, target, scope: relation.only ? allOf([targetRows(relation, target, context), scope]) : scope };
}
