import type { INestApplicationContext } from '@nestjs/common';
import { Database } from '../../../../db/database.js';
import { Segments } from '../../../../segments/segments.js';
import { Callers } from '../../../core/access/callers.js';
import { Gate } from '../../../core/access/gate.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { CatalogService } from '../../../core/catalog/catalog.service.js';
import { Reader } from '../../../core/reader/reader.js';
import { Writer } from '../../../core/writer/writer.js';
import { AttachedServices } from '../../../platform/health/attached-services.js';
import { Settings } from '../../../platform/settings/settings.js';
import { ActionsService } from '../../actions/actions.service.js';
import { AggregatesService } from '../../charts/aggregate/aggregates.service.js';
import { ForestUsers } from './forest-users.js';

/** The parts of a running Backroom that the bridge uses. */
export interface Backend {
  readonly settings: Settings;
  readonly catalog: CatalogService;
  readonly segments: Segments;
  readonly users: ForestUsers;
  readonly gate: Gate;
  readonly reader: Reader;
  readonly aggregates: AggregatesService;
  readonly writer: Writer;
  readonly actions: ActionsService;
  readonly audit: AuditLog;
  readonly attached: AttachedServices;
}

/** `app` is Backroom's inner application. */
export function backendOf(app: INestApplicationContext): Backend {
  const [settings, audit] = [app.get(Settings), app.get(AuditLog)];
  return {
    settings,
    audit,
    catalog: app.get(CatalogService),
    segments: app.get(Segments),
    users: new ForestUsers(app.get(Database), app.get(Callers), audit, settings.forest),
    gate: app.get(Gate),
    reader: app.get(Reader),
    aggregates: app.get(AggregatesService),
    writer: app.get(Writer),
    actions: app.get(ActionsService),
    attached: app.get(AttachedServices),
  };
}
