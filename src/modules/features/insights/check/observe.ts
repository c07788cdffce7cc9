import { randomUUID } from 'node:crypto';
import type { Catalog } from '../../../../catalog/model.js';
import type { Home } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import type { Limits } from '../../../../query/limits.js';
import { Directory } from '../../../../segments/definitions/directory.js';
import { readSegmentRows } from '../../../../segments/definitions/directory-cache.js';
import type { SegmentRow } from '../../../../segments/definitions/segment-row.js';
import { declaredDefinition, draftRow } from '../../../../segments/definitions/segment-table.js';
import { RequestSegments } from '../../../../segments/request-segments.js';
import type { Synchronizer } from '../../../../segments/synchronizer.js';
import { type Visit, visitOf } from '../../../core/access/gate.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import { type View, ViewTable } from '../../views/view-table.js';
import { NO_DEFINITIONS } from '../../../core/definitions/definitions.js';

/** The views and segments as an administrator would find them, read without starting Backroom. */
export interface Observation {
  readonly views: readonly View[];
  readonly segments: readonly SegmentRow[];
  readonly visit: () => Visit;
}

/** A synchronizer that never catches up, since that is a write. No plan depends on the status that it returns. */
const IDLE: Pick<Synchronizer, 'settle'> = {
  settle: () => Promise.resolve({ size: 0, asOf: new Date(), caughtUp: false }),
};

/**
 * The segments as they would be once this code had started. The member table of one whose rule has changed is not used.
 */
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

/** A database that was made for a CI run may never have seen Backroom. */
export async function isInstalled(home: Home): Promise<boolean> {
  return (await home.query(sql`SELECT WHERE to_regclass('backroom.views') IS NOT NULL`)).length > 0;
}

/** `home` is absent if Backroom is not installed there. `email` is the administrator's. */
export async function observe(
  home: Home | undefined,
  catalog: Catalog,
  limits: Limits,
  email: string,
): Promise<Observation> {
  const segments = withDeclared(home ? await readSegmentRows(home) : [], catalog);
  const directory = new Directory(segments, catalog, limits);
  const caller = { id: randomUUID(), email, role: ADMIN_ROLE, attributes: {} };
  const request = { caller, requestId: 'check', signal: new AbortController().signal };
  const role = { name: ADMIN_ROLE, permissions: {} };
  return {
    views: home ? await new ViewTable(home).inUse() : [],
    segments,
    visit: () => visitOf(request, role, new RequestSegments(directory, IDLE, request.signal), NO_DEFINITIONS),
  };
}
