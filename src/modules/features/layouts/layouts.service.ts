import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { Home } from '../../../db/home.js';
import { Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { grantsOf } from '../../core/access/grants.js';
import type { Definitions } from '../../core/definitions/definitions.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { readRoles, roleNamed } from '../../core/roles/role-table.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Layout, LayoutPreview, LayoutRoles, Menu } from './model/layout-schemas.js';
import { LayoutSettings } from './model/layout-settings.js';
import { layoutName, LAYOUTS, menuName, MENUS } from './model/names.js';
import { managesMenu, requireManager } from './parts/managers.js';
import { type MenuPlace, menuPlaces } from './parts/menu-places.js';
import { narrowedGrants } from './parts/narrowed-grants.js';
import { siftDraft } from './parts/page-layout.js';

/** A role comes before the default. */
const layersFor = (role: string | undefined): (string | undefined)[] => [...new Set([role, undefined])];

/** Gives each visit the layouts of its role, and shows a manager how others would see a draft. */
@Injectable()
export class LayoutsService {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly roles: RoleSettings,
    private readonly declared: LayoutSettings,
  ) {
    gate.layoutsOf = (definitions, role) => this.layoutsOf(definitions, { role });
  }

  /** Like `Gate.enterResource`, for reading only. The caller stays who they are, and so does the audit log's actor. */
  enterResource<T>(
    request: RequestContext,
    name: string,
    preview: LayoutPreview | undefined,
    work: (visit: Visit, resource: Resource) => Promise<T>,
  ): Promise<T> {
    return this.gate.enterResource(request, name, async (own, resource) => {
      if (!preview) return work(own, resource);
      const visit = await this.previewed(own, preview, '/preview');
      return work(visit, resourceNamed(name, visit.context));
    });
  }

  async previewed(visit: Visit, preview: LayoutPreview, root = ''): Promise<Visit> {
    requireManager(visit);
    const { role } = preview;
    let { grants } = visit;
    if (role !== undefined && role !== visit.request.caller.role) {
      const other = roleNamed(role, await readRoles(this.home, this.roles.roles), `${root}/role`);
      grants = narrowedGrants(grants, grantsOf(other, visit.context.catalog));
    }
    const drafts = preview.layouts?.flatMap((draft) => siftDraft(draft, visit.context));
    const layouts = this.layoutsOf(visit.definitions, { ...preview, layouts: drafts });
    return { ...visit, grants, context: { ...visit.context, policy: grants.policy, layouts } };
  }

  menuOf(
    { definitions, context }: Visit,
    { role, menus = [], automatic }: LayoutPreview,
  ): (resource: Resource) => MenuPlace {
    const found = (automatic ? [] : layersFor(role)).flatMap((one) => {
      const name = menuName({ role: one });
      const draft = menus.find((menu) => menu.role === one);
      return this.declared.menus.get(name) ?? draft ?? definitions.of<Menu>(MENUS).get(name) ?? [];
    });
    return menuPlaces(found, context);
  }

  listRoles(request: RequestContext): Promise<LayoutRoles> {
    return this.gate.enter(request, async (visit) => {
      requireManager(visit);
      const roles = await readRoles(this.home, this.roles.roles);
      const data = roles.map(({ name }) => ({ name, menu: managesMenu(visit, name) }));
      return { data, default_menu: managesMenu(visit, undefined) };
    });
  }

  private layoutsOf(
    definitions: Definitions,
    { role, layouts = [], automatic }: LayoutPreview,
  ): ResolveContext['layouts'] {
    const stored = definitions.of<Layout>(LAYOUTS);
    if (automatic || stored.size + layouts.length + this.declared.layouts.size === 0) return () => [];
    // It is asked for each field that is shown.
    const known = new Map<string, Layout[]>();
    const find = (resource: string): Layout[] =>
      layersFor(role).flatMap((one) => {
        const name = layoutName({ resource, role: one });
        const draft = layouts.find((layout) => layout.resource === resource && layout.role === one);
        return this.declared.layouts.get(name) ?? draft ?? stored.get(name) ?? [];
      });
    return ({ name }) => known.get(name) ?? known.set(name, find(name)).get(name) ?? [];
  }
}
