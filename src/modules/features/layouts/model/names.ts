import { joinName } from '../../../core/registry/kind.js';
import type { Layout, Menu } from './layout-schemas.js';

export const LAYOUTS = 'layouts';
export const MENUS = 'menus';

export function layoutName({ resource, role }: Pick<Layout, 'resource' | 'role'>): string {
  return joinName(resource, role);
}

export function menuName({ role }: Pick<Menu, 'role'>): string {
  return role === undefined ? '*' : joinName(role).replace('*', '%2A');
}
