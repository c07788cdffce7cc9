import { fieldOfColumn } from '../../../catalog/field-facts.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import type { Catalog, Resource } from '../../../catalog/model.js';
import type { Scope } from '../../../catalog/resolve/context.js';
import { ANY, type Permission, PROPERTY_LISTS, type Role } from '../roles/role.js';

function descendsFrom({ ancestors }: Resource, { table }: Resource): boolean {
  return ancestors.some((ancestor) => tableId(ancestor) === tableId(table));
}

/** The nearest resources whose tables this one's inherits from, or is a partition of. They show its rows too. */
export function parentsOf(resource: Resource, { resources }: Catalog): Resource[] {
  if (resource.ancestors.length === 0) return [];
  const all = [...resources.values()].filter((other) => descendsFrom(resource, other));
  return all.filter((one) => !all.some((other) => descendsFrom(other, one)));
}

/** The parents whose rules a resource follows in a role. There are none if it has an entry of its own. */
export function parentsIn({ permissions }: Role, resource: Resource, catalog: Catalog): Resource[] {
  return Object.hasOwn(permissions, resource.name) ? [] : parentsOf(resource, catalog);
}

/** Those of `parentsIn` that have an entry, or follow one. It applies to the child instead of `*`. */
export function parentsWithEntries(role: Role, resource: Resource, catalog: Catalog): Resource[] {
  return parentsIn(role, resource, catalog).filter(
    (parent) => Object.hasOwn(role.permissions, parent.name) || parentsWithEntries(role, parent, catalog).length > 0,
  );
}

/** An entity may call a column by another name than its child does. */
function nameInChild(name: string, parent: Resource, child: Resource): string {
  const source = parent.fields.get(name)?.source;
  return (source?.kind === 'column' ? fieldOfColumn(child.fields, source.column)?.name : undefined) ?? name;
}

function common(lists: readonly (readonly string[] | undefined)[]): string[] {
  const names = new Set(lists.flatMap((list) => list ?? []));
  return [...names].filter((name) => lists.every((list = []) => list.includes(name) || list.includes(ANY)));
}

/** A child's permission, from those of its parents. With several parents, it gets only what all of them allow. */
export function inheritedPermission(
  role: Role,
  child: Resource,
  parents: readonly (readonly [Resource, Permission])[],
): Permission | undefined {
  const permissions = parents.map(([, permission]) => permission);
  const isInherited = (name: string): boolean => parents.some(([parent]) => parent.fields.has(name));
  const [hidden = [], masked = [], locked = []] = PROPERTY_LISTS.map((list) => [
    ...parents.flatMap(([parent, { [list]: names = [] }]) => names.map((name) => nameInChild(name, parent, child))),
    // A parent's entry cannot name the columns that the child adds, so `*` still speaks for those.
    ...(role.permissions[ANY]?.[list] ?? []).filter((name) => !isInherited(name)),
  ]);
  // A key is always shown, so it would give the value away.
  if (child.key.some(({ name }) => hidden.includes(name) || masked.includes(name))) return undefined;
  const inherited = parents.flatMap(([resource, { scope }]) =>
    scope ? ((scope as Scope).inherited ?? { resource, filter: scope }) : [],
  );
  const scope: Scope = { conditional: 'and', expressions: inherited.map(({ filter }) => filter), inherited };
  return {
    can: common(permissions.map(({ can }) => can)) as Permission['can'],
    actions: common(permissions.map(({ actions }) => actions)),
    approve: common(permissions.map(({ approve }) => approve)),
    manage: common(permissions.map(({ manage }) => manage)) as Permission['manage'],
    scope: inherited.length > 0 ? scope : undefined,
    hidden,
    masked,
    locked,
  };
}
