import { MENU_ICONS } from '../../../../query/menu.js';
import { parseWith } from '../../../../query/parse.js';
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import type { Identity, Kind, Trial } from '../../../core/registry/kind.js';
import { problemIn } from '../../../core/registry/open-parts.js';
import { type Menu, menuSchema } from '../model/layout-schemas.js';
import type { LayoutSettings } from '../model/layout-settings.js';
import { menuName, MENUS } from '../model/names.js';
import { managesMenu } from '../parts/managers.js';
import { misfit } from '../parts/part-tests.js';
import { sifted, withoutUndefined } from '../parts/sift-layout.js';
import { putBackMembers } from './put-back.js';
import { faultsInRole, usedRole } from './role-faults.js';

type Item = Menu['groups'][number]['items'][number];

function identify(menu: Menu): Identity {
  return { name: menuName(menu), label: menu.role === undefined ? 'Default menu' : `Menu for ${menu.role}` };
}

function faultsInIcon(icon: string | undefined, root: string): Problem[] {
  if (icon === undefined || MENU_ICONS.some((name) => name === icon)) return [];
  const hint = didYouMean(icon, MENU_ICONS) ?? `Use one of: ${MENU_ICONS.join(', ')}.`;
  return [misfit(`There is no icon ${quote(icon)}.`, `${root}/icon`, hint)];
}

function check({ role, groups }: Menu, trial: Trial): Problem[] {
  const { context } = trial.visit;
  const faultsInItem = ({ resource, icon }: Item, root: string): Problem[] => [
    ...[problemIn(() => resourceNamed(resource, context, `${root}/resource`), context) ?? []].flat(),
    ...faultsInIcon(icon, root),
  ];
  return [
    ...faultsInRole(role, trial),
    ...groups.flatMap(({ icon, items }, at) => [
      ...faultsInIcon(icon, `/groups/${at}`),
      ...items.flatMap((item, place) => faultsInItem(item, `/groups/${at}/items/${place}`)),
    ]),
  ];
}

/** A resource that is gone is withheld too, since there is no telling who was allowed to know of it. */
function isUnseen(item: Item, { context: { catalog, policy } }: Visit): boolean {
  const resource = catalog.resources.get(item.resource);
  return !resource || !policy.canRead(resource);
}

function shown(menu: Menu, visit: Visit): Menu | undefined {
  if (!managesMenu(visit, menu.role)) return undefined;
  const groups = sifted(menu.groups, '', (group) => {
    const items = sifted(group.items, '', (item) => !isUnseen(item, visit) && item);
    return items && { ...group, items };
  });
  return { ...menu, groups: groups ?? [] };
}

function accept(sent: Menu, current: Menu | undefined, { visit }: Trial): Menu {
  if (!managesMenu(visit, sent.role)) throw new Problem(403, 'forbidden', 'Your role may not manage this menu.');
  const groups = putBackMembers(
    sent.groups,
    current?.groups,
    { of: ({ items }) => items, into: (group, items) => ({ ...group, items }), keyOf: ({ resource }) => resource },
    (item: Item) => isUnseen(item, visit),
  );
  return parseWith(menuSchema, { ...sent, groups });
}

function remainder(current: Menu, trial: Trial): Menu | undefined {
  const rest = accept(withoutUndefined({ role: current.role, groups: [] }), current, trial);
  return rest.groups.length > 0 ? rest : undefined;
}

export function menuKind({ menus }: LayoutSettings): Kind<Menu> {
  return {
    name: MENUS,
    noun: 'menu',
    order: 80,
    schema: menuSchema,
    identify,
    declared: () => [...menus.values()].map((definition) => ({ ...identify(definition), definition })),
    check,
    uses: ({ role, groups }) => [
      ...usedRole(role),
      ...groups.flatMap(({ items }) => items.map(({ resource: name }) => ({ kind: 'resources', name }))),
    ],
    delegation: { shown, accept, remainder },
  };
}
