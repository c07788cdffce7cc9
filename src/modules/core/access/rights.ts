import type { Resource } from '../../../catalog/model.js';
import { Problem, quote } from '../../../query/problem.js';
import { ADMIN_ROLE, ANY, type Manageable, type Right, RIGHTS } from '../roles/role.js';
import type { Visit } from './gate.js';

export type { Right };

const CHANGES: readonly Right[] = ['create', 'update', 'delete', 'import'];

/** Whether the caller's role grants this. Whether the resource can be written to is another matter. */
export function may({ grants }: Visit, resource: Resource, right: Right): boolean {
  if (right === 'delete' && grants.locks?.holdsLinks(resource)) return false;
  return grants.on(resource)?.can.includes(right) === true;
}

export function requireRight(visit: Visit, resource: Resource, right: Right): void {
  if (may(visit, resource, right)) return;
  throw new Problem(403, 'forbidden', `Your role lacks the right ${quote(right)} on ${quote(resource.name)}.`, {
    right,
  });
}

function lists(names: readonly string[] = [], action: string): boolean {
  return names.includes(action) || names.includes(ANY);
}

export function mayRun({ grants }: Visit, resource: Resource, action: string): boolean {
  return lists(grants.on(resource)?.actions, action);
}

export function mayApprove({ grants }: Visit, resource: Resource, action: string): boolean {
  return lists(grants.on(resource)?.approve, action);
}

export function mayManage({ request, grants }: Visit, resource: Resource, what: Manageable): boolean {
  return request.caller.role === ADMIN_ROLE || grants.on(resource)?.manage?.includes(what) === true;
}

/** The caller's rights on a resource, without those that cannot apply to it, such as `update` when it is read-only. */
export function usableRights(visit: Visit, resource: Resource, writable: boolean): Right[] {
  const isPossible = (right: Right): boolean =>
    CHANGES.includes(right) ? writable && !resource.readOnly : right !== 'reveal' || resource.key.length > 0;
  return RIGHTS.filter((right) => isPossible(right) && may(visit, resource, right));
}
