import { isSelected, type TableChoice } from '../../catalog/build/selection.js';
import type { TableName } from '../../catalog/model.js';
import { describeError, explainFailure, isCollision, QUERY_CANCELED, sqlState } from '../../db/errors.js';
import type { Source } from '../../db/source.js';
import { sql, tableName } from '../../db/sql.js';
import { Problem } from '../../query/problem.js';

const TIMEOUT_MS = 5000;

async function faultOf(source: Source, table: TableName): Promise<string[]> {
  const execution = { timeoutMs: TIMEOUT_MS, lists: table, tags: { task: 'doctor' } };
  try {
    await source.readText(execution, sql`SELECT FROM ${tableName(table)} LIMIT 1`);
    return [];
  } catch (thrown) {
    // A table that is slow, or that a migration holds, may well be readable.
    if (isCollision(thrown) || sqlState(thrown) === QUERY_CANCELED) return [];
    const error = explainFailure(thrown, execution);
    const cause =
      error instanceof Problem ? [error.message, error.details.hint ?? ''].join(' ').trim() : describeError(error);
    return [`${table.schema}.${table.name}: ${cause}`];
  }
}

/** Reads a row of each table that a grant alone does not open, as a list would, and says what stands in the way. */
export async function unreadableTables(source: Source, choice: TableChoice): Promise<string[]> {
  const tables = await source.query<TableName>(sql`
    SELECT nspname AS schema, relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE (relkind = 'f' OR relrowsecurity AND row_security_active(c.oid)) AND NOT relispartition AND nspname <> 'backroom'
      AND has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') ORDER BY 1, 2`);
  const faults: string[] = [];
  for (const table of tables.filter((one) => isSelected(one, false, choice)))
    faults.push(...(await faultOf(source, table)));
  return faults;
}
