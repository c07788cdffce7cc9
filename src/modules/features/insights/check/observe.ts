import { randomUUID } from 'node:crypto';
import type { DataSource } from 'typeorm';
import type { Catalog } from '../../../../catalog/model.js';
import type { Database } from '../../../../db/database.js';
import { sql } from '../../../../db/sql.js';
import { Directory } from '../../../../segments/definitions/directory.js';
import { readSegmentRows } from '../../../../segments/definitions/directory-cache.js';
import type { SegmentRow } from '../../../../segments/definitions/segment-row.js';
import { declaredDefinition, draftRow } from '../../../../segments/definitions/segment-table.js';
import type { StoredSet } from '../../../../segments/planning/assessment.js';
import { RequestSegments } from '../../../../segments/request-segments.js';
import { type SegmentStatus, Synchronizer } from '../../../../segments/synchronizer.js';
import { type Visit, visitOf } from '../../../core/access/gate.js';
import { catalogInput } from '../../../core/catalog/catalog-input.js';
import { CatalogService } from '../../../core/catalog/catalog.service.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import type { Settings } from '../../../platform/settings/settings.js';
import { type View, ViewTable } from '../../views/view-table.js';

/** The views and segments as an administrator would find them, read without starting Backroom. */
export interface Observation {
  readonly views: readonly View[];
  readonly segments: readonly SegmentRow[];
  readonly visit: () => Visit;
}

/** Takes member tables as they stand, since catching up is a write. No plan depends on the status that it gives. */
class IdleSynchronizer extends Synchronizer {
  override settle(_directory: Directory, _stored: StoredSet): Promise<SegmentStatus> {
    return Promise.resolve({ size: 0, asOf: new Date(), caughtUp: false });
  }
}

/** The segments as they would be once this code had started. Where its rule has changed, a member table goes unread. */
function withDeclared(saved: readonly SegmentRow[], { segments }: Catalog): SegmentRow[] {
  const made = saved.filter(({ origin }) => origin === 'api');
  const declared = [...segments.values()].filter(({ name }) => !made.some((row) => row.name === name));
  return [
    ...made,
    ...declared.map((segment): SegmentRow => {
      const definition = declaredDefinition(segment);
      const row = saved.find(({ name }) => name === segment.name) ?? draftRow(definition);
      return { ...row, ...definition, origin: 'code' };
    }),
  ];
}

export async function observe(settings: Settings, dataSource: DataSource, database: Database): Promise<Observation> {
  // A database that was made for a CI run may never have seen Backroom.
  const installed = (await database.query(sql`SELECT WHERE to_regclass('backroom.views') IS NOT NULL`)).length > 0;
  const source = catalogInput(settings, dataSource);
  const { current: catalog } = await CatalogService.load(
    database,
    installed ? source : { ...source, definitions: settings.resources },
  );
  const segments = withDeclared(installed ? await readSegmentRows(database) : [], catalog);
  const directory = new Directory(segments, catalog, settings.limits);
  const caller = { id: randomUUID(), email: settings.admin.email, role: ADMIN_ROLE, attributes: {} };
  const request = { caller, requestId: 'check', signal: new AbortController().signal };
  const role = { name: ADMIN_ROLE, permissions: {} };
  return {
    views: installed ? await new ViewTable(database).inUse() : [],
    segments,
    visit: () => visitOf(request, role, new RequestSegments(directory, new IdleSynchronizer(database), request.signal)),
  };
}
