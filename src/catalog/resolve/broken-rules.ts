import { type Filter, type FilterCondition, isGroup } from '../../query/ast.js';
import { DEFAULT_LIMITS } from '../../query/limits.js';
import { Problem, quote } from '../../query/problem.js';
import type { Catalog, Resource, Rule } from '../model.js';
import { type ResolveContext, UNRESTRICTED } from './context.js';
import { resolveFilter } from './filters.js';
import { ALWAYS } from './predicate.js';

/** These depend on who asks and under which limits, so they are no fault of the rule. */
const CIRCUMSTANTIAL = ['depends_on_caller', 'limit_exceeded'];

function conditionsOf(filter: Filter): FilterCondition[] {
  return isGroup(filter) ? filter.expressions.flatMap(conditionsOf) : [filter];
}

/** Condition by condition, so that one which reads the caller does not hide a fault in the next. */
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

/** Says why a base scope or a virtual property cannot work. A list would leave such a property out without a word. */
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
