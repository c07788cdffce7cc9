import { Problem } from '../../../../query/problem.js';
import { readableResources, type Visit } from '../../../core/access/gate.js';
import { mayManage } from '../../../core/access/rights.js';
import { isAdministrator } from '../../../core/registry/contents.js';

function managesLayouts(visit: Visit): boolean {
  return isAdministrator(visit) || readableResources(visit.context).some((one) => mayManage(visit, one, 'layouts'));
}

export function requireManager(visit: Visit): void {
  if (!managesLayouts(visit)) throw new Problem(403, 'forbidden', 'Your role may not manage layouts.');
}

/** A menu spans resources. So the right under `*` gives every menu, and the right on some gives that of one's own role. */
export function managesMenu(visit: Visit, role: string | undefined): boolean {
  if (isAdministrator(visit) || role === visit.request.caller.role) return managesLayouts(visit);
  return readableResources(visit.context).some(
    (one) => !visit.grants.hasEntry(one) && mayManage(visit, one, 'layouts'),
  );
}
