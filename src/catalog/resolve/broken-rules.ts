import { type Filter, type FilterCondition, isGroup } from '../../query/ast.js';
import { DEFAULT_LIMITS } from '../../query/limits.js';
import { Problem, quote } from '../../query/problem.js';
import type { Catalog, Resource, Rule } from '../model.js';
import { type ResolveContext, UNRESTRICTED } from './context.js';
import { resolveFilter } from './filters.js';
import { ALWAYS } from './predicate.js';

/** These errors depend on the caller and the limits, so they do not mean that the rule is broken. */
const CIRCUMSTANTIAL = ['depends_on_caller', 'limit_exceeded'];

function conditionsOf(filter: Filter): FilterCondition[] {
  return isGroup(filter) ? filter.expressions.flatMap(conditionsOf) : [filter];
}

/** Resolves one condition at a time, so that one which needs a caller does not hide a fault in the next. */
function faultIn(rule: Rule, resource: Resource, context: ResolveContext): string | undefined {
  for (const condition of rule.flatMap((step) => (step.kind === 'filter' ? conditionsOf(step.filter) : []))) {
    try {
      resolveFilter(condition, resource, context);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      if (!CIRCUMSTANTIAL.includes(error.code)) return [error.message, error.details.hint].filter(Boolean).join(' ');
    }
  }
  return undefined;
}

/**
 * Yields why each broken base scope or virtual property cannot work. A list would silently leave such a property out.
 */
export function* brokenRules(catalog: Catalog): Generator<string> {
  const context: ResolveContext = {
    catalog,
    policy: UNRESTRICTED,
    caller: undefined,
    limits: DEFAULT_LIMITS,
    now: new Date(),
    timeZone: 'UTC',
    segment: () => ALWAYS,
    crossed: 0,
    expanding: [],
  };
  for (const resource of catalog.resources.values()) {
    const rules = new Map([['scope', resource.scope]]);
    for (const virtual of resource.virtuals.values()) {
      const steps = virtual.type === 'enum' ? virtual.choices.flatMap(({ rule }) => rule) : virtual.rule;
      rules.set(`virtual ${quote(virtual.name)}`, steps);
    }
    for (const [option, rule] of rules) {
      const fault = faultIn(rule, resource, context);
      if (fault) yield `Resource ${quote(resource.name)}, ${option}: ${fault}`;
    }
  }
}
