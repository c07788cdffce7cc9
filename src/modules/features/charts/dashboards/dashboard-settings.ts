import type { Dashboard } from './chart.js';
import { declaredDashboardsSchema } from './dashboard-schemas.js';

export interface DashboardOptions {
  /** Dashboards that only the code can change. */
  readonly dashboards?: readonly Dashboard[];
}

export class DashboardSettings {
  static readonly schema = { dashboards: declaredDashboardsSchema };

  readonly dashboards: readonly Dashboard[];

  constructor({ dashboards = [] }: DashboardOptions) {
    this.dashboards = dashboards;
  }
}
