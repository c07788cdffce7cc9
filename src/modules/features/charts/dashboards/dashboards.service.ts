import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Home, type HomeQueryable } from '../../../../db/home.js';
import { Problem, quote } from '../../../../query/problem.js';
import { executionOf, Gate, readableResources, type Visit } from '../../../core/access/gate.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { lockRegistry } from '../../../core/registry/version-table.js';
import { once } from '../../../core/saves/idempotency.js';
import { checkPrevious, isSameJson } from '../../../core/saves/previous.js';
import { maskedConditionsOf } from '../../../core/reader/presenting/masked-filters.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { notEditable, ownerAfter } from '../../views/sharing.js';
import { ViewTable } from '../../views/view-table.js';
import type { Chart, SavedChart } from './chart.js';
import { DashboardKind } from './dashboard-kind.js';
import {
  type DashboardChanges,
  type DashboardDescription,
  MOST_CHARTS,
  type NewDashboard,
  TOO_MANY_CHARTS,
} from './dashboard-schemas.js';
import { DashboardTable, type SavedDashboard } from './dashboard-table.js';
import { type ChartContext, checkChart, describeDashboard } from './read-charts.js';

/** Returns the changed dashboard, or undefined to delete it. `seen` is the part of it that the caller sees. */
type Edit = (
  dashboard: SavedDashboard,
  seen: DashboardDescription,
  context: ChartContext,
) => SavedDashboard | undefined;

export function unknownDashboard(id: string): Problem {
  return new Problem(404, 'unknown_dashboard', `There is no dashboard ${quote(id)}.`);
}

function checkSeen({ charts }: DashboardDescription, id: string, pointer?: string): Chart {
  const chart = charts.find((other) => other.id === id);
  if (chart) return chart;
  throw new Problem(pointer ? 400 : 404, 'unknown_chart', `The dashboard has no chart ${quote(id)}.`, { pointer });
}

/** A chart as it is read, without what the server says about it. */
function definitionOf(chart: object): object {
  return { ...chart, id: undefined, state: undefined, error: undefined };
}

/** A chart that comes back as it was read stays as it is, even if it is broken. So do those that the caller cannot see. */
function replaced(
  { charts: stored }: SavedDashboard,
  seen: DashboardDescription,
  sent: NonNullable<DashboardChanges['charts']>,
  context: ChartContext,
): SavedChart[] {
  const unclaimed = new Map(seen.charts.map((chart) => [chart.id, chart]));
  const unseen = stored.filter(({ id }) => !unclaimed.has(id));
  if (sent.length + unseen.length > MOST_CHARTS) throw new Problem(400, 'limit_exceeded', TOO_MANY_CHARTS);
  const charts = sent.map(({ id = '', ...chart }, index) => {
    const shown = unclaimed.get(id);
    const before = unclaimed.delete(id) ? stored.find((other) => other.id === id) : undefined;
    if (before && isSameJson(chart, shown && definitionOf(shown))) return before;
    return checkChart(chart, before?.id ?? randomUUID(), context, `/charts/${index}`, before);
  });
  return [...charts, ...unseen];
}

@Injectable()
export class DashboardsService {
  constructor(
    private readonly gate: Gate,
    private readonly table: DashboardTable,
    private readonly kind: DashboardKind,
    private readonly views: ViewTable,
    private readonly home: Home,
    private readonly audit: AuditLog,
  ) {
    gate.maskedConditionFinders.push(async (visit) => {
      const context = await this.contextOf(visit);
      return (await table.offered(visit.request.caller)).flatMap((dashboard) => {
        const seen = describeDashboard(dashboard, context)?.charts.map(({ id }) => id);
        const charts = dashboard.charts.filter(({ id }) => seen?.includes(id));
        return charts.flatMap((chart) => maskedConditionsOf(chart, visit.context));
      });
    });
  }

  list(request: RequestContext, id?: string): Promise<DashboardDescription[]> {
    return this.gate.enterWithLatestSchema(request, async (visit) => {
      const context = await this.contextOf(visit);
      return (await this.table.offered(request.caller, id))
        .filter((dashboard) => id === undefined || dashboard.id === id)
        .flatMap((dashboard) => describeDashboard(dashboard, context) ?? []);
    });
  }

  async show(request: RequestContext, id: string): Promise<DashboardDescription> {
    const [dashboard] = await this.list(request, id);
    if (!dashboard) throw unknownDashboard(id);
    return dashboard;
  }

  async create(
    request: RequestContext,
    { name, shared_with = [], charts: sent = [] }: NewDashboard,
  ): Promise<DashboardDescription> {
    const { caller } = request;
    const made = await this.transaction(request, async (transaction, context) => {
      const id = randomUUID();
      if (readableResources(context.visit.context).length === 0) {
        throw new Problem(403, 'forbidden', 'Your role reads nothing that could be charted.');
      }
      const charts = sent.map((chart, index) => checkChart(chart, randomUUID(), context, `/charts/${index}`));
      await this.table.checkRoom(transaction, caller);
      const dashboard = {
        id,
        name,
        shared_with,
        charts,
        origin: 'api',
        owner_id: caller.id,
        owner: caller.email,
      } as const;
      await this.commit(transaction, request, id, undefined, dashboard);
      return id;
    });
    return this.show(request, made);
  }

  async update(
    request: RequestContext,
    id: string,
    { previous, ...sent }: DashboardChanges,
  ): Promise<DashboardDescription> {
    await this.edit(request, id, (dashboard, seen, context) => {
      const { order = [], charts: resent, ...changes } = sent;
      checkPrevious(
        previous,
        {
          name: seen.name,
          shared_with: seen.shared_with,
          order: seen.charts.map((chart) => chart.id),
          charts: seen.charts,
        },
        sent,
      );
      const owner_id = ownerAfter('dashboard', dashboard, changes.shared_with, request.caller);
      order.forEach((chart, index) => checkSeen(seen, chart, `/order/${index}`));
      const place = (chart: string): number => (order.includes(chart) ? order.indexOf(chart) : order.length);
      const charts = resent ? replaced(dashboard, seen, resent, context) : dashboard.charts;
      return { ...dashboard, ...changes, owner_id, charts: charts.toSorted((a, b) => place(a.id) - place(b.id)) };
    });
    return this.show(request, id);
  }

  remove(request: RequestContext, id: string): Promise<void> {
    return this.edit(request, id, () => undefined);
  }

  async addChart(request: RequestContext, id: string, chart: Chart): Promise<DashboardDescription> {
    await this.edit(request, id, (dashboard, _, context) => {
      if (dashboard.charts.length >= MOST_CHARTS) throw new Problem(400, 'limit_exceeded', TOO_MANY_CHARTS);
      return { ...dashboard, charts: [...dashboard.charts, checkChart(chart, randomUUID(), context)] };
    });
    return this.show(request, id);
  }

  /** Without a `chart` to put in its place, the old one is removed. */
  replaceChart(request: RequestContext, id: string, chartId: string, chart?: Chart, previous?: object): Promise<void> {
    return this.edit(request, id, (dashboard, seen, context) => {
      const current = checkSeen(seen, chartId);
      if (previous) checkPrevious({ chart: definitionOf(previous) }, { chart: definitionOf(current) }, { chart });
      const before = dashboard.charts.find((other) => other.id === chartId);
      const next = chart ? [checkChart(chart, chartId, context, '', before)] : [];
      return { ...dashboard, charts: dashboard.charts.flatMap((other) => (other.id === chartId ? next : other)) };
    });
  }

  private edit(request: RequestContext, id: string, edit: Edit): Promise<void> {
    return this.transaction(request, async (transaction, context) => {
      const before = await this.table.lock(transaction, id, request.caller);
      const seen = before && describeDashboard(before, context);
      if (!before || !seen) throw unknownDashboard(id);
      if (seen.origin === 'code') {
        throw new Problem(409, 'declared_in_code', `${quote(seen.name)} is declared in code. Change it there.`);
      }
      if (!seen.editable) throw notEditable('dashboard');
      await this.commit(transaction, request, id, before, edit(before, seen, context));
    });
  }

  private async commit(
    transaction: HomeQueryable,
    request: RequestContext,
    id: string,
    ...versions: [before: SavedDashboard | undefined, after: SavedDashboard | undefined]
  ): Promise<void> {
    await this.kind.save(transaction, request.caller, ...versions);
    const [before, after] = versions.map(
      (one) => one && { name: one.name, shared_with: one.shared_with, charts: one.charts },
    );
    const action = before ? (after ? 'dashboard.update' : 'dashboard.delete') : 'dashboard.create';
    await this.audit.record(transaction, request, { action, before, after, details: { dashboard: id } });
  }

  private transaction<T>(
    request: RequestContext,
    work: (transaction: HomeQueryable, context: ChartContext) => Promise<T>,
  ): Promise<T> {
    return this.gate.enter(request, async (visit) => {
      const context = await this.contextOf(visit);
      const execution = executionOf(visit, { task: 'define' });
      return this.home.transaction('READ WRITE', execution, (transaction) =>
        once(transaction, request, async () => {
          await lockRegistry(transaction);
          return work(transaction, context);
        }),
      );
    });
  }

  private async contextOf(visit: Visit): Promise<ChartContext> {
    return { visit, offered: await this.views.offered(visit.request.caller), all: await this.views.all() };
  }
}
