import type { Resource } from '../../catalog/model.js';
import type { Operand } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import type { AggregatePlan } from '../aggregate.js';
import { foldMembers } from '../postgres/members/fold-members.js';
import type { ListPlan } from '../query-engine.js';
import { reachesOrder } from './list.js';
import { localPart, reachesOperand } from './reach.js';

// For explaining a plan: what is left of it without all that its resource's database cannot reach. That asks no other
// store anything, and does not give the plan's answer.

export function nearTerms<Term extends { readonly operand?: Operand }>(
  resource: Resource,
  terms: readonly Term[],
): Term[] {
  return terms.filter(({ operand }) => !operand || reachesOperand(resource, operand));
}

export function nearSelection<Plan extends Selection>(given: Plan): Plan {
  const plan = foldMembers(given);
  return { ...plan, where: localPart(plan.resource, plan.where) };
}

export function nearList(plan: ListPlan): ListPlan {
  const { resource } = plan;
  const columns = plan.columns.filter((column) => reachesOperand(resource, column));
  const order = reachesOrder(plan) ? {} : { order: nearTerms(resource, plan.order), after: undefined };
  return { ...nearSelection(plan), columns, ...order };
}

export function nearAggregate(plan: AggregatePlan): AggregatePlan {
  const [groups, measures] = [nearTerms(plan.resource, plan.groups), nearTerms(plan.resource, plan.measures)];
  const isWhole = groups.length === plan.groups.length && measures.length === plan.measures.length;
  return isWhole ? nearSelection(plan) : { ...nearSelection(plan), groups, measures, order: [] };
}
