import { sqlName } from '../../../catalog/quote-name.js';
import type { Field, Resource } from '../../../catalog/model.js';
import type { SourceSession } from '../../../db/source.js';
import { raw, sql } from '../../../db/sql.js';
import { type Cell, columnOf } from './cells.js';

/** Draws the values that a column would get by default in `count` new rows. There are none if it has no default. */
export async function drawDefaults(
  session: SourceSession,
  { table }: Resource,
  field: Field,
  count: number,
): Promise<Cell[]> {
  const id = sqlName(table);
  const [found] = await session.query<{ expression: string | null }>(sql`
    SELECT CASE WHEN attidentity <> '' THEN format('nextval(%L)', pg_get_serial_sequence(${id}, attname))
      WHEN attgenerated = '' THEN pg_get_expr(adbin, adrelid) END AS expression
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attrelid = ${id}::regclass AND attname = ${columnOf(field).column}`);
  if (!found?.expression || count === 0) return [];
  const rows = await session.text(sql`SELECT (${raw(found.expression)})::text FROM generate_series(1, ${count}::int)`);
  return rows.map(([cell = null]) => cell);
}
