import type { Catalog, Resource } from '../../../catalog/model.js';
import { type Policy, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { guardingLog } from '../audit/log-scope.js';
import { ADMIN_ROLE, entryFor, EVERYTHING, type Permission, type Role } from '../roles/role.js';
import { faultsInNames } from './check-names.js';
import { type PermissionOn, RolePolicy } from './role-policy.js';

/** A role, applied to one version of the catalog. */
export interface Grants {
  readonly policy: Policy;
  /** Nothing for a resource that the role may not read. */
  readonly on: PermissionOn;
}

const ADMIN: Grants = { policy: UNRESTRICTED, on: () => EVERYTHING };
const applied = new WeakMap<Role, { readonly catalog: Catalog; readonly grants: Grants }>();

function permissionOn(role: Role, resource: Resource): Permission | undefined {
  const entry = entryFor(role, resource.name);
  const permission = entry === undefined ? undefined : role.permissions[entry];
  if (entry === undefined || !permission?.can.includes('read')) return undefined;
  // A hidden field that has gone may be there under a new name, so the resource closes until the role is mended.
  return faultsInNames(entry, permission, resource).length === 0 ? permission : undefined;
}

export function grantsOf(role: Role, catalog: Catalog): Grants {
  if (role.name === ADMIN_ROLE) return ADMIN;
  const known = applied.get(role);
  if (known?.catalog === catalog) return known.grants;
  const permissions = new Map([...catalog.resources].map(([name, resource]) => [name, permissionOn(role, resource)]));
  const on: PermissionOn = ({ name }) => permissions.get(name);
  const grants = { on, policy: guardingLog(new RolePolicy(catalog, on), catalog) };
  applied.set(role, { catalog, grants });
  return grants;
}
