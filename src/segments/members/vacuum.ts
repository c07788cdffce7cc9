import type { Queryable } from '../../db/database.js';
import { identifier, sql } from '../../db/sql.js';
import { SCHEMA } from '../definitions/segment-row.js';

/** A smaller table is counted quickly either way. */
const LEAST_PAGES = 50;

/**
 * Lets counts be answered from a member table's index alone. It has no effect while a transaction older than the
 * table is open, and autovacuum would not come back to a table that has not changed since, so it is tried again.
 */
export async function vacuumMembers(database: Queryable): Promise<void> {
  const tables = await database.query<{ name: string }>(sql`
    SELECT relname AS name FROM backroom.segments JOIN pg_class ON relname = members_table
    WHERE relnamespace = to_regnamespace(${SCHEMA}) AND relpages >= ${LEAST_PAGES} AND relallvisible < relpages / 2`);
  // A table may have been replaced since, and nothing depends on this succeeding.
  for (const { name } of tables)
    await database.query(sql`VACUUM (SKIP_LOCKED) ${identifier(SCHEMA, name)}`).catch(() => undefined);
}
