import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import type { Query } from '../../../query/ast.js';
import { audienceOf } from '../../../segments/definitions/audience.js';
import { Gate, type Visit, visitOf } from '../../core/access/gate.js';
import { readView, unknownView } from '../../core/reader/planning/saved-queries.js';
import { type Entry, keyOf } from '../../core/registry/contents.js';
import { usersIn } from '../../core/registry/dependents.js';
import { isManaged } from '../../core/registry/refusals.js';
import { Registry } from '../../core/registry/registry.js';
import { segmentsNamedIn } from '../../core/registry/uses.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { readRoles } from '../../core/roles/role-table.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Chart } from '../charts/dashboards/chart.js';
import { DashboardTable } from '../charts/dashboards/dashboard-table.js';
import { unknownDashboard } from '../charts/dashboards/dashboards.service.js';
import { type ChartContext, describeDashboard, viewOf } from '../charts/dashboards/read-charts.js';
import { ADMINISTRATORS_ONLY, forbidden } from '../segments/delegation.js';
import { mayRemove, rowNamed } from '../segments/segments.service.js';
import { EVERYONE, mayEdit, notEditable } from '../views/sharing.js';
import { ViewTable } from '../views/view-table.js';
import type { Audience, Uses } from './impact-schemas.js';

type Use = Uses['data'][number] & { readonly seen: boolean };

/** Stands for any user of a role: one who owns no view or dashboard. */
const ANYONE = { id: '00000000-0000-4000-8000-000000000000', email: 'anyone@example.com', attributes: {} };

function reads(query: Query | undefined, segment: string): boolean {
  return query?.segment === segment || segmentsNamedIn(query?.filter_group).includes(segment);
}

/** Names what the caller may see, and only counts the rest. */
function present(uses: readonly Use[]): Uses {
  const data = uses.flatMap(({ seen, ...use }) => (seen ? use : []));
  return { data, meta: { unseen: uses.length - data.length } };
}

/** Tells someone who is about to delete or share something what that would mean for others. */
@Injectable()
export class ImpactService {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly settings: RoleSettings,
    private readonly registry: Registry,
    private readonly views: ViewTable,
    private readonly dashboards: DashboardTable,
  ) {}

  usesOfSegment(request: RequestContext, name: string): Promise<Uses> {
    return this.gate.enter(request, async (visit) => {
      if (!mayRemove(rowNamed(name, visit), visit)) throw forbidden(ADMINISTRATORS_ONLY);
      const { directory } = visit.segments;
      const context = await this.contextOf(visit);
      // Private views and charts count too, so those two are not taken from the registry.
      const entries = (usersIn(await this.registry.stageOf(visit)).get(keyOf({ kind: 'segments', name })) ?? [])
        .filter(({ kind }) => kind.noun !== 'view' && kind.noun !== 'dashboard')
        .sort((a, b) => Number(b.kind.noun === 'role') - Number(a.kind.noun === 'role'));
      const isSeen = (entry: Entry): boolean => {
        const row = entry.kind.noun === 'segment' ? directory.rows.get(entry.name) : undefined;
        return row ? audienceOf(directory, row, visit.context) !== 'none' : isManaged(entry, visit);
      };
      const views = (await this.views.inUse()).filter(({ query }) => reads(query, name));
      const offered = new Set(context.offered.map(({ id }) => id));
      return present([
        ...entries.map((entry): Use => ({
          kind: entry.kind.noun as Use['kind'],
          name: entry.label,
          seen: isSeen(entry),
        })),
        ...views.map((view): Use => ({
          kind: 'view',
          name: view.name,
          seen: offered.has(view.id) && readView(view, visit).state !== 'hidden',
        })),
        ...(await this.charts(context, (chart) => reads(chart.query, name) || viewOf(chart, views) !== undefined)),
      ]);
    });
  }

  usesOfView(request: RequestContext, id: string): Promise<Uses> {
    return this.gate.enter(request, async (visit) => {
      const context = await this.contextOf(visit);
      const view = context.offered.find((other) => other.id === id);
      if (!view || readView(view, visit).state === 'hidden') throw unknownView(id, 404);
      if (!mayEdit(view, request.caller)) throw notEditable('view');
      return present(await this.charts(context, (chart) => viewOf(chart, [view]) !== undefined));
    });
  }

  /** It goes by the roles' definitions alone, whether or not the dashboard is shared with them yet. */
  audienceOf(request: RequestContext, id: string): Promise<Audience> {
    return this.gate.enter(request, async (visit) => {
      const context = await this.contextOf(visit);
      const dashboard = (await this.dashboards.offered(request.caller)).find((other) => other.id === id);
      const mine = dashboard && describeDashboard(dashboard, context);
      if (!dashboard || !mine) throw unknownDashboard(id);
      const roles = (await readRoles(this.home, this.settings.roles)).filter(({ name }) => name !== ADMIN_ROLE);
      const data = roles.map((role) => {
        const theirs = describeDashboard(dashboard, {
          visit: visitOf(
            { ...request, caller: { ...ANYONE, role: role.name } },
            role,
            visit.segments,
            visit.definitions,
          ),
          offered: context.all.filter(
            ({ shared_with: shared }) => shared.includes(EVERYONE) || shared.includes(role.name),
          ),
          all: context.all,
        });
        const unseen = mine.charts.filter((chart) => !theirs?.charts.some((other) => other.id === chart.id));
        return { role: role.name, unseen: unseen.map((chart) => chart.id) };
      });
      return { data };
    });
  }

  private async charts(context: ChartContext, isAffected: (chart: Chart) => boolean): Promise<Use[]> {
    const offered = new Set((await this.dashboards.offered(context.visit.request.caller)).map(({ id }) => id));
    return (await this.dashboards.inUse()).flatMap((dashboard) => {
      const affected = dashboard.charts.filter(isAffected);
      const shown = offered.has(dashboard.id)
        ? describeDashboard({ ...dashboard, charts: affected }, context)
        : undefined;
      return affected.map(({ id, name }): Use => {
        const seen = shown?.charts.some((chart) => chart.id === id) ?? false;
        return { kind: 'chart', name, dashboard: dashboard.name, seen };
      });
    });
  }

  private async contextOf(visit: Visit): Promise<ChartContext> {
    return { visit, offered: await this.views.offered(visit.request.caller), all: await this.views.all() };
  }
}
