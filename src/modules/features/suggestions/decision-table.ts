import type { HomeQueryable } from '../../../db/home.js';
import { isoTime, sql } from '../../../db/sql.js';
import type { Suggestion } from './find/finding.js';

export interface Decided extends Omit<Suggestion, 'field'> {
  readonly field: string | null;
  readonly state: 'accepted' | 'dismissed';
  /** The table's columns at the time. */
  readonly columns: readonly string[];
  readonly decided_by: string;
  readonly decided_at: string;
}

export function readDecisions(home: HomeQueryable): Promise<Decided[]> {
  return home.query<Decided>(sql`
    SELECT name AS id, state, kind, resource, field, reason, definition AS change, columns, author AS decided_by,
      ${isoTime('decided_at')} AS decided_at
    FROM backroom.resource_settings ORDER BY name`);
}

export async function saveDecisions(
  transaction: HomeQueryable,
  decisions: readonly (Omit<Decided, 'decided_at'> & { readonly oid: number | undefined })[],
): Promise<void> {
  await transaction.query(sql`
    INSERT INTO backroom.resource_settings (
      name, state, kind, resource, field, reason, definition, columns, table_oid, author, decided_at)
    SELECT *, statement_timestamp() FROM json_to_recordset(${JSON.stringify(decisions)}) decided(
      id text, state text, kind text, resource text, field text, reason text, change json, columns text[], oid bigint,
      decided_by text)`);
}

export async function removeDecisions(transaction: HomeQueryable, ids: readonly string[]): Promise<void> {
  await transaction.query(sql`DELETE FROM backroom.resource_settings WHERE name = ANY(${ids}::text[])`);
}
