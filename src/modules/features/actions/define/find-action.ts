import { columnFields } from '../../../../catalog/field-facts.js';
import type { Resource } from '../../../../catalog/model.js';
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import { mayApprove, mayManage, mayRun } from '../../../core/access/rights.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import type { Watched } from '../../../core/targets/action-targets.js';
import { type Action, approvalOf } from './definition.js';

/** An action, and the resource that it is run on. */
export interface BoundAction {
  readonly resource: Resource;
  readonly action: Action;
}

export interface ActionName {
  readonly resource: string;
  readonly action: string;
}

function isFor({ resource: target }: Action, { name, entity }: Resource): boolean {
  if (typeof target === 'string') return target === name;
  const wanted = typeof target === 'function' ? target : (target.options.target ?? target.options.name);
  return entity?.target === wanted;
}

export function actionsOn(actions: readonly Action[], resource: Resource): Action[] {
  return actions.filter((action) => isFor(action, resource));
}

/** The fields to watch: a record in which one changes after approval was requested is skipped. */
export function watchedBy({ resource, action }: BoundAction): Watched {
  const rule = approvalOf(action);
  const fields = rule && (rule.watch?.flatMap((name) => resource.fields.get(name) ?? []) ?? columnFields(resource));
  return { resource, fields };
}

/** A form that needs a record of a resource which the caller cannot read could never be filled in. */
function canFillIn({ context }: Visit, { form = {} }: Action): boolean {
  return Object.values(form).every((field) => {
    if (field.type !== 'record' || !field.required) return true;
    const target = context.catalog.resources.get(field.resource);
    return target !== undefined && context.policy.canRead(target);
  });
}

/** A shortcut grants nothing, so no role has to list it. */
function isAllowed(visit: Visit, resource: Resource, action: Action): boolean {
  return action.simple?.shortcutFor?.(visit) ?? mayRun(visit, resource, action.name);
}

/** Besides the roles that approve it, a shortcut is approved by those who could have made it. */
export function approves(visit: Visit, resource: Resource, action: Action): boolean {
  if (mayApprove(visit, resource, action.name)) return true;
  return mayManage(visit, resource, 'actions') && action.simple?.shortcutFor?.(visit) === true;
}

export function runnableActions(actions: readonly Action[], visit: Visit, resource: Resource): Action[] {
  return actionsOn(actions, resource).filter(
    (action) => !action.simple?.fault && isAllowed(visit, resource, action) && canFillIn(visit, action),
  );
}

/** The cause may name what is hidden from anyone but an administrator. */
export function actionBroken({ request }: Visit, what: string, cause: string): Problem {
  const told = request.caller.role === ADMIN_ROLE ? cause : 'An administrator can see why.';
  return new Problem(409, 'action_broken', `${what} is broken. ${told}`);
}

/** An action that the caller may not run does not exist for them. */
export function findAction(actions: readonly Action[], visit: Visit, named: ActionName): BoundAction {
  const resource = resourceNamed(named.resource, visit.context);
  const runnable = runnableActions(actions, visit, resource);
  const action = runnable.find(({ name }) => name === named.action);
  if (action) return { resource, action };
  const other = actionsOn(actions, resource).find(({ name }) => name === named.action);
  if (other?.simple?.fault && isAllowed(visit, resource, other))
    throw actionBroken(visit, `The action ${quote(other.name)}`, other.simple.fault);
  const hint = didYouMean(
    named.action,
    runnable.map(({ name }) => name),
  );
  const detail = `${quote(resource.name)} has no action ${quote(named.action)} that you may run.`;
  throw new Problem(404, 'unknown_action', detail, { hint });
}
