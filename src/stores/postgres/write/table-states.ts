import { tableId } from '../../../catalog/introspect/schema.js';
import type { TableName } from '../../../catalog/model.js';
import type { SourceSession } from '../../../db/source.js';
import { raw, sql } from '../../../db/sql.js';

/** What this session can find out about a table's rows. */
export interface TableState extends TableName {
  readonly partitioned: boolean;
  readonly readable: boolean;
  readonly lockable: boolean;
  /** Whether it has rows that this session may not see. A foreign key's action reaches those too. */
  readonly opaque: boolean;
  /** For an opaque table, a count that rises with each row that this session deletes or updates. Null if none is kept. */
  readonly changes: number | null;
}

const CHANGES = raw('pg_stat_get_xact_tuples_deleted(relid) + pg_stat_get_xact_tuples_updated(relid)');

/** By `tableId`. A table that has just been dropped is left out. */
export async function tableStates(
  session: SourceSession,
  tables: readonly TableName[],
): Promise<Map<string, TableState>> {
  const rows = await session.query<TableState>(sql`
    SELECT schema, name, c.relkind = 'p' AS partitioned, readable, opaque,
      has_any_column_privilege(c.oid, 'UPDATE') AS lockable,
      CASE WHEN opaque AND current_setting('track_counts')::boolean THEN (
        SELECT sum(${CHANGES})::float8 FROM (SELECT c.oid UNION SELECT relid FROM pg_partition_tree(c.oid)) tree(relid))
      END AS changes
    FROM unnest(${tables.map(({ schema }) => schema)}::text[], ${tables.map(({ name }) => name)}::text[]) given(schema, name)
    JOIN pg_namespace n ON n.nspname = schema JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = name,
    LATERAL (SELECT has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AS readable) granted,
    LATERAL (SELECT NOT readable OR row_security_active(c.oid) AS opaque) secured`);
  return new Map(rows.map((row) => [tableId({ ...row, source: tables[0]?.source }), row]));
}

/** A count that rises with each row that this session writes, in any table but Backroom's own. */
export async function rowsWritten(session: SourceSession): Promise<number> {
  const [row] = await session.query<{ written: number }>(sql`
    SELECT coalesce(sum(n_tup_ins + n_tup_upd + n_tup_del), 0)::float8 AS written
    FROM pg_stat_xact_user_tables WHERE schemaname <> 'backroom'`);
  return row?.written ?? 0;
}
