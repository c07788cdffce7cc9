import type { Permission, RegistryChanges } from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Entry } from '../api/registry';
import { ANY, entriesOf, type Entry as RoleLine, toggled } from '../staff/entries';

export type RoleEntry = Entry<{ readonly name: string; readonly permissions: Record<string, Permission> }>;
export type Power = 'actions' | 'approve';

/** The boxes that the user ticked or cleared, by role. They are applied to the roles as those are at the save. */
export type Grants = Readonly<Record<Power, ReadonlyMap<string, boolean>>>;

export const NO_GRANTS: Grants = { actions: new Map(), approve: new Map() };

const POWERS: readonly Power[] = ['actions', 'approve'];

/** Where an action is, and what it is called. */
export interface Place {
  readonly resource: string;
  readonly name: string;
}

export interface Standing {
  readonly has: boolean;
  /** Why that cannot be changed here. */
  readonly fixed?: string;
  /** Whether a change would give the role an entry of its own. */
  readonly followsDefault?: boolean;
}

function lineOf({ definition }: RoleEntry, resource: string, resources: Resources): RoleLine | undefined {
  return entriesOf(new Map(Object.entries(definition?.permissions ?? {})), resources).find(
    ({ name }) => name === resource,
  );
}

export function standingOf(role: RoleEntry, power: Power, { resource, name }: Place, resources: Resources): Standing {
  const line = lineOf(role, resource, resources);
  if (!line?.permission.can.includes('read')) return { has: false, fixed: 'does not see these records' };
  const names = line.permission[power] ?? [];
  if (names.includes(ANY)) return { has: true, fixed: `${power === 'actions' ? 'runs' : 'approves'} every action` };
  const has = names.includes(name);
  if (role.origin === 'code') return { has, fixed: 'declared in code, and changed there' };
  if (!line.own && line.parent) return { has, fixed: `follows ${line.parent.label}: change it under Roles` };
  return { has, followsDefault: !line.own };
}

function changeOf(role: RoleEntry, entries: Record<string, Permission>): RegistryChanges['changes'][number] {
  const definition = { ...role.definition, permissions: { ...role.definition?.permissions, ...entries } };
  return { kind: 'roles', name: role.name, definition, version: role.version };
}

/** A role that followed its default gets an entry of its own, as in the role editor. */
export function grantChanges(
  roles: readonly RoleEntry[],
  grants: Grants,
  place: Place,
  resources: Resources,
): RegistryChanges['changes'] {
  return roles.flatMap((role) => {
    const before = lineOf(role, place.resource, resources)?.permission;
    const lists = POWERS.flatMap((power) => {
      const wanted = grants[power].get(role.name);
      const { has, fixed } = standingOf(role, power, place, resources);
      if (wanted === undefined || wanted === has || fixed) return [];
      return [[power, toggled(before?.[power], place.name, wanted)] as const];
    });
    return before && lists.length > 0
      ? changeOf(role, { [place.resource]: { ...before, ...Object.fromEntries(lists) } })
      : [];
  });
}

/** Takes a deleted action out of the stored roles. The default keeps a name that another resource's action has too. */
export function revocations(
  roles: readonly RoleEntry[],
  place: Place,
  resources: Resources,
): RegistryChanges['changes'] {
  const isShared = [...resources.values()].some(
    ({ name, actions }) => name !== place.resource && actions.some((action) => action.name === place.name),
  );
  return roles.flatMap((role) => {
    const naming = Object.entries(role.definition?.permissions ?? {}).filter(
      ([entry, permission]) =>
        (entry === place.resource || (entry === ANY && !isShared)) &&
        POWERS.some((power) => permission[power]?.includes(place.name)),
    );
    const entries = naming.map(([entry, permission]) => {
      const lists = POWERS.map((power) => [power, toggled(permission[power], place.name, false)] as const);
      return [entry, { ...permission, ...Object.fromEntries(lists) }] as const;
    });
    return role.origin === 'api' && entries.length > 0 ? changeOf(role, Object.fromEntries(entries)) : [];
  });
}
