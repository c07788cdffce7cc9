import { Injectable } from '@nestjs/common';
import type { Visit } from '../../core/access/gate.js';
import { readView } from '../../core/reader/planning/saved-queries.js';
import type { Change } from '../../core/registry/kind.js';
import { Registry } from '../../core/registry/registry.js';
import type { Stage } from '../../core/registry/trials.js';
import { DashboardTable } from '../charts/dashboards/dashboard-table.js';
import { describeDashboard } from '../charts/dashboards/read-charts.js';
import { ViewTable } from '../views/view-table.js';
import { newIn } from './harms.js';
import type { Dependent } from './suggestion-schemas.js';

/** Tells what a decision on suggestions would break. */
@Injectable()
export class Dependents {
  constructor(
    private readonly registry: Registry,
    private readonly views: ViewTable,
    private readonly dashboards: DashboardTable,
  ) {}

  /** The registry says, except of views and charts: private ones count here too, and each chart by itself. */
  async of(visit: Visit, changes: readonly Change[]): Promise<Dependent[]> {
    const { broken, before, after } = await this.registry.tryOut(visit, changes);
    const [views, dashboards] = [await this.views.inUse(), await this.dashboards.inUse()];
    const faultsIn = ({ whole: trial }: Stage): Dependent[] => [
      ...views.flatMap((view): Dependent[] => {
        const reading = readView(view, trial.visit);
        return reading.state === 'broken' ? [{ kind: 'view', name: view.name, detail: reading.cause }] : [];
      }),
      ...dashboards
        .flatMap((one) => describeDashboard(one, { visit: trial.visit, offered: views, all: views })?.charts ?? [])
        .flatMap(({ name, error }): Dependent[] => (error === null ? [] : [{ kind: 'chart', name, detail: error }])),
    ];
    const others = broken
      .map(({ entry, outside, detail }) => ({
        kind: outside?.noun ?? entry.kind.noun,
        name: outside?.name ?? entry.label,
        detail,
      }))
      .filter(({ kind }) => kind !== 'view' && kind !== 'dashboard');
    const rolesFirst = others.toSorted((a, b) => Number(b.kind === 'role') - Number(a.kind === 'role'));
    return [...rolesFirst, ...newIn(faultsIn(after), faultsIn(before))];
  }
}
