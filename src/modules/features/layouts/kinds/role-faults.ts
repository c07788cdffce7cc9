import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import type { Reference, Trial } from '../../../core/registry/kind.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';

export function faultsInRole(role: string | undefined, trial: Trial): Problem[] {
  const roles = [ADMIN_ROLE, ...trial.inForce('roles').keys()];
  if (role === undefined || roles.includes(role)) return [];
  const details = { pointer: '/role', hint: didYouMean(role, roles) };
  return [new Problem(400, 'unknown_role', `There is no role ${quote(role)}.`, details)];
}

export function usedRole(role: string | undefined): Reference[] {
  return role === undefined ? [] : [{ kind: 'roles', name: role }];
}
