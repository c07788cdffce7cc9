import type { Policy } from '../../../../catalog/resolve/context.js';
import type { Grants } from '../../../core/access/grants.js';
import { ANY, EVERYTHING, MANAGEABLE, type Manageable, type Permission } from '../../../core/roles/role.js';

function inBoth<Name extends string>(one: readonly Name[] = [], other: readonly Name[] = []): Name[] {
  const isIn = (names: readonly string[], name: string): boolean => names.includes(name) || names.includes(ANY);
  return [...new Set([...one, ...other])].filter((name) => isIn(one, name) && isIn(other, name));
}

/** An administrator's permission lists none, and has all. */
export function managedUnder(permission: Permission | undefined): Manageable[] {
  return MANAGEABLE.filter((what) => permission === EVERYTHING || permission?.manage?.includes(what));
}

/**
 * What both the caller and another role may see and do. The rows stay the caller's own: the role's scope may need
 * attributes that they lack, or test a field that is hidden from them.
 */
export function narrowedGrants(own: Grants, role: Grants): Grants {
  const policies = [own.policy, role.policy];
  const policy: Policy = {
    canRead: (resource) => policies.every((one) => one.canRead(resource)),
    visibility(resource, name) {
      const both = policies.map((one) => one.visibility(resource, name));
      return both.includes('hidden') ? 'hidden' : both.includes('masked') ? 'masked' : 'visible';
    },
    scope: (resource) => own.policy.scope(resource),
    isLocked: (resource, name) => policies.some((one) => one.isLocked?.(resource, name)),
  };
  const on: Grants['on'] = (resource) => {
    const [mine, theirs] = [own.on(resource), role.on(resource)];
    if (!mine || !theirs) return undefined;
    const [actions, approve] = [inBoth(mine.actions, theirs.actions), inBoth(mine.approve, theirs.approve)];
    const manage = inBoth(managedUnder(mine), managedUnder(theirs));
    return { ...mine, can: inBoth(mine.can, theirs.can), actions, approve, manage };
  };
  return { ...own, policy, on, locks: own.locks ?? role.locks };
}
