import type { Relation, Resource, Rule } from '../model.js';
import { allOf, ALWAYS, type Condition, type Hop } from './condition.js';
import { inside, type ResolveContext, UNRESTRICTED } from './context.js';
import { resolveFilter } from './filters.js';

export function resolveRule(rule: Rule, resource: Resource, context: ResolveContext): Condition {
  return allOf(
    rule.map((step) =>
      step.kind === 'filter' ? resolveFilter(step.filter, resource, context) : { kind: 'subquery', step },
    ),
  );
}

/** The rows of a resource that exist for the caller: its base scope, and the scope of the caller's role. */
export function scopeOf(resource: Resource, context: ResolveContext): Condition {
  const own = context.policy.scope(resource);
  if (!own && resource.scope.length === 0) return ALWAYS;
  const name = `the scope of ${resource.name}`;
  // A scope means the same whatever the request says, so it keeps its own time zone.
  const trusted = { ...context, policy: UNRESTRICTED, timeZone: 'UTC', crossed: 0 };
  // Where a base scope leads back to its own resource, the inner rows are taken as they are.
  const base = context.expanding.includes(name) ? ALWAYS : resolveRule(resource.scope, resource, inside(trusted, name));
  return own ? allOf([base, resolveFilter(own, resource, { ...trusted, expanding: [] })]) : base;
}

export function hopThrough(relation: Relation, target: Resource, context: ResolveContext): Hop {
  return { relation, target, scope: scopeOf(target, context) };
}
