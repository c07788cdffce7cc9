import type { Resource } from '../../../../catalog/model.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import type { Menu } from '../model/layout-schemas.js';

export interface MenuPlace {
  readonly group?: string;
  readonly in_menu?: boolean;
  readonly place?: number;
  readonly icon?: string;
  readonly group_icon?: string;
}

/** Where the first of these menus that says anything to the caller puts each resource. Places leave no gaps. */
export function menuPlaces(
  menus: readonly Menu[],
  { catalog, policy }: ResolveContext,
): (resource: Resource) => MenuPlace {
  for (const { groups, only_listed } of menus) {
    const places = new Map<string, MenuPlace>();
    for (const { label: group, icon: group_icon, items } of groups)
      for (const { resource: name, icon } of items) {
        const resource = catalog.resources.get(name);
        if (resource && policy.canRead(resource) && !places.has(name))
          places.set(name, { group, in_menu: true, place: places.size, icon, group_icon });
      }
    if (places.size > 0) return ({ name }) => places.get(name) ?? (only_listed ? { in_menu: false } : {});
  }
  return () => ({});
}
