import { unseenChanges } from '../../../changes/triggers/change-log.js';
import type { Queryable, TextRow } from '../../../db/database.js';
import { join, type Sql, sql } from '../../../db/sql.js';
import { affectedByChanges } from '../../../segments/planning/affected.js';
import { decodeKeyPart } from '../../../stores/postgres/decode.js';
import type { Mirror } from './mirror.js';
import { MIRROR_COLUMNS, type MirrorRow } from './mirror-row.js';

/** An index, with the changes that it has yet to take in. */
export interface IndexStatus extends MirrorRow {
  /** The snapshot in which they were counted. */
  readonly upto: string;
  readonly changes: number;
  readonly sources: readonly string[] | null;
  /** Whether one of them says that anything may have changed, as a TRUNCATE does. */
  readonly reset: boolean;
}

function sourcesOf({ watches }: Mirror): string[] {
  return [...new Set(watches.map(({ source }) => source))];
}

/** Stops counting after `most` changes. */
export async function indexStatusOf(
  database: Queryable,
  mirror: Mirror,
  state: MirrorRow['state'],
  most: number,
): Promise<IndexStatus | undefined> {
  const [status] = await database.query<IndexStatus>(sql`
    SELECT ${MIRROR_COLUMNS}, pg_current_snapshot()::text AS upto, backlog.*
    FROM backroom.mirrors, LATERAL (
      SELECT count(*)::integer AS changes, array_agg(DISTINCT source) AS sources, count(links) < count(*) AS reset
      FROM (SELECT * FROM ${unseenChanges(sourcesOf(mirror), sql`snapshot`)} unseen LIMIT ${most + 1}) unseen) backlog
    WHERE resource = ${mirror.resource.name} AND signature = ${mirror.signature} AND state = ${state}`);
  return status;
}

/** Selects the keys of the rows whose documents those changes may have touched. */
export function selectTouched(
  mirror: Mirror,
  { snapshot, upto, changes, sources, link_types: linkTypes }: IndexStatus,
): Sql {
  const { resource, watches } = mirror;
  return sql`
    WITH changed AS MATERIALIZED (
      SELECT source, links FROM ${unseenChanges(sourcesOf(mirror), sql`${snapshot}::pg_snapshot`)} unseen
      WHERE pg_visible_in_snapshot(xid, ${upto}::pg_snapshot) LIMIT ${changes})
    ${join(affectedByChanges({ segment: { resource }, watches }, { linkTypes }, sources ?? []), ' UNION ')}`;
}

export function toKeys({ resource }: Mirror, rows: readonly TextRow[]): string[][] {
  return rows.map((row) => resource.key.map((field, index) => decodeKeyPart(field, row[index] ?? null)));
}
