import type { Problem } from '../../../../query/problem.js';
import type { Reference, Trial } from '../../../core/registry/kind.js';
import { faultsInRoleName } from '../../../core/registry/known-roles.js';

export function faultsInRole(role: string | undefined, trial: Trial): Problem[] {
  return faultsInRoleName(role, trial, '/role');
}

export function usedRole(role: string | undefined): Reference[] {
  return role === undefined ? [] : [{ kind: 'roles', name: role }];
}
