import { columnFields } from '../../../../catalog/field-facts.js';
import type { Resource } from '../../../../catalog/model.js';
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import { mayRun } from '../../../core/access/rights.js';
import type { Watched } from '../../../core/targets/action-targets.js';
import { type ActionDefinition, approvalOf } from './definition.js';

/** An action, and the resource that it is run on. */
export interface BoundAction {
  readonly resource: Resource;
  readonly action: ActionDefinition;
}

export interface ActionName {
  readonly resource: string;
  readonly action: string;
}

function isFor({ resource: target }: ActionDefinition, { name, entity }: Resource): boolean {
  if (typeof target === 'string') return target === name;
  const wanted = typeof target === 'function' ? target : (target.options.target ?? target.options.name);
  return entity?.target === wanted;
}

export function actionsOn(actions: readonly ActionDefinition[], resource: Resource): ActionDefinition[] {
  return actions.filter((action) => isFor(action, resource));
}

/** The fields to watch: a record in which one changes after approval was requested is skipped. */
export function watchedBy({ resource, action }: BoundAction): Watched {
  const rule = approvalOf(action);
  const fields = rule && (rule.watch?.flatMap((name) => resource.fields.get(name) ?? []) ?? columnFields(resource));
  return { resource, fields };
}

/** A form that needs a record of a resource which the caller cannot read could never be filled in. */
function canFillIn({ context }: Visit, { form = {} }: ActionDefinition): boolean {
  return Object.values(form).every((field) => {
    if (field.type !== 'record' || !field.required) return true;
    const target = context.catalog.resources.get(field.resource);
    return target !== undefined && context.policy.canRead(target);
  });
}

export function runnableActions(
  actions: readonly ActionDefinition[],
  visit: Visit,
  resource: Resource,
): ActionDefinition[] {
  return actionsOn(actions, resource).filter(
    (action) => mayRun(visit, resource, action.name) && canFillIn(visit, action),
  );
}

/** An action that the caller may not run does not exist for them. */
export function findAction(actions: readonly ActionDefinition[], visit: Visit, named: ActionName): BoundAction {
  const resource = resourceNamed(named.resource, visit.context);
  const runnable = runnableActions(actions, visit, resource);
  const action = runnable.find(({ name }) => name === named.action);
  if (action) return { resource, action };
  const hint = didYouMean(
    named.action,
    runnable.map(({ name }) => name),
  );
  const detail = `${quote(resource.name)} has no action ${quote(named.action)} that you may run.`;
  throw new Problem(404, 'unknown_action', detail, { hint });
}
