import type { INestApplicationContext } from '@nestjs/common';
import { Segments } from '../../segments/segments.js';
import { Database } from '../../stores/postgres/database.js';
import { Callers } from '../access/callers.js';
import { Gate } from '../access/gate.js';
import { ActionsService } from '../actions/actions.service.js';
import { AuditLog } from '../audit/audit-log.js';
import { CatalogService } from '../catalog/catalog.service.js';
import { AggregatesService } from '../charts/aggregate/aggregates.service.js';
import { Companions } from '../health/companions.js';
import { ReadsService } from '../resources/reads.service.js';
import { Settings } from '../settings.js';
import { WritesService } from '../writes/writes.service.js';
import { ForestUsers } from './forest-users.js';

/** The parts of a running Backroom that the bridge uses. */
export interface Engine {
  readonly settings: Settings;
  readonly catalog: CatalogService;
  readonly segments: Segments;
  readonly users: ForestUsers;
  readonly gate: Gate;
  readonly reads: ReadsService;
  readonly aggregates: AggregatesService;
  readonly writes: WritesService;
  readonly actions: ActionsService;
  readonly audit: AuditLog;
  readonly companions: Companions;
}

/** `app` is Backroom's inner application. */
export function engineOf(app: INestApplicationContext): Engine {
  const [settings, audit] = [app.get(Settings), app.get(AuditLog)];
  return {
    settings,
    audit,
    catalog: app.get(CatalogService),
    segments: app.get(Segments),
    users: new ForestUsers(app.get(Database), app.get(Callers), audit, settings.forest),
    gate: app.get(Gate),
    reads: app.get(ReadsService),
    aggregates: app.get(AggregatesService),
    writes: app.get(WritesService),
    actions: app.get(ActionsService),
    companions: app.get(Companions),
  };
}
