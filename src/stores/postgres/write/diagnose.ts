import { sqlName } from '../../../catalog/quote-name.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { sqlState } from '../../../db/errors.js';
import { inSavepoint } from '../../../db/savepoint.js';
import type { SourceSession } from '../../../db/source.js';
import { raw, sql } from '../../../db/sql.js';
import { asStored, type Cells, columnOf } from './cells.js';

/** The fields of a PostgreSQL error that say what was violated. */
export interface Violation {
  readonly message: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  /** The server's function that reported it. */
  readonly routine?: string;
}

/** The columns of `resource` that a violation concerns. Undefined if it happened in another table. */
export async function violatedColumns(
  session: SourceSession,
  resource: Resource,
  { schema, table, column, constraint = '' }: Violation,
): Promise<string[] | undefined> {
  if (schema === undefined || table === undefined) return column === undefined ? [] : [column];
  const [found] = await session.query<{ columns: string[] }>(sql`
    SELECT ARRAY(
      SELECT attname::text FROM pg_attribute
      WHERE attrelid = t.oid AND attnum IN (
        SELECT unnest(conkey) FROM pg_constraint WHERE conrelid = t.oid AND conname = ${constraint}
        UNION ALL
        SELECT refobjsubid FROM pg_depend d JOIN pg_class i ON i.oid = d.objid
        WHERE d.classid = 'pg_class'::regclass AND d.refobjid = t.oid AND i.relname = ${constraint})
      ORDER BY attnum) AS columns
    FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace
    WHERE s.nspname = ${schema} AND t.relname = ${table}
      AND ${sqlName(resource.table)}::regclass IN (SELECT t.oid UNION ALL SELECT relid FROM pg_partition_ancestors(t.oid))`);
  return found && (column === undefined ? found.columns : [column]);
}

/** The fields whose value their own type refuses, with the SQLSTATE. A domain's error names no column. */
export async function misfits(session: SourceSession, { table }: Resource, cells: Cells): Promise<Map<Field, string>> {
  const types = await session.query<{ name: string; type: string }>(sql`
    SELECT attname::text AS name, format_type(atttypid, atttypmod) AS type
    FROM pg_attribute WHERE attrelid = ${sqlName(table)}::regclass AND NOT attisdropped`);
  const found = new Map<Field, string>();
  for (const [field, cell] of cells) {
    const type = types.find(({ name }) => name === columnOf(field).column)?.type ?? 'text';
    const probe = sql`SELECT ${asStored(sql`${cell}::text`, field)}::${raw(type)}`;
    await inSavepoint(session, () => session.text(probe)).catch((error: unknown) => {
      const state = sqlState(error);
      if (state === undefined) throw error;
      found.set(field, state);
    });
  }
  return found;
}

/** Whether some function's source contains this exact message as a literal, in which case it quotes no row. */
export async function isFixedMessage(session: SourceSession, message: string): Promise<boolean> {
  const literal = `'${message.replaceAll("'", "''")}'`;
  return (await session.query(sql`SELECT FROM pg_proc WHERE strpos(prosrc, ${literal}) > 0 LIMIT 1`)).length > 0;
}
