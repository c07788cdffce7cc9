import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { failure, ok, some, type Verdict, warning } from './verdict.js';

export async function grants(database: Source, writable: boolean): Promise<readonly Verdict[]> {
  const tables = await database.query<{ name: string; reads: boolean; writes: boolean }>(sql`
    SELECT format('%I.%I', nspname, relname) AS name,
      has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') AS reads,
      relkind NOT IN ('r', 'p') OR has_any_column_privilege(c.oid, 'INSERT, UPDATE') OR has_table_privilege(c.oid, 'DELETE') AS writes
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition AND nspname !~ '^(pg_|information_schema$|backroom$)' ORDER BY 1`);
  const readable = tables.filter(({ reads }) => reads);
  if (readable.length === 0)
    return [failure('The role may read no table. Grant it USAGE on a schema, and SELECT on its tables.')];
  const unreadable = tables.filter(({ reads }) => !reads).map(({ name }) => name);
  const unwritable = writable ? readable.filter(({ writes }) => !writes).map(({ name }) => name) : [];
  return [
    ok(`The role may read ${readable.length} of ${tables.length} tables and views.`),
    ...(unreadable.length > 0 ? [warning(`Left out for want of SELECT: ${some(unreadable)}.`)] : []),
    ...(unwritable.length > 0
      ? [warning(`Backroom is writable, but the role may not change ${some(unwritable)}.`)]
      : []),
  ];
}
