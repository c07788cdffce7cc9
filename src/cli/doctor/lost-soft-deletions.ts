import { MAIN } from '../../catalog/sources.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { hasSettingTable, readSettings } from '../../modules/core/catalog/setting-table.js';

/** Says which tables cannot be read, because the column of an accepted soft deletion is gone or no longer fits. */
export async function lostSoftDeletions(home: Home, source: Source): Promise<string[]> {
  const { all } = (await hasSettingTable(home)) ? await readSettings(home) : { all: [] };
  const marks = all.flatMap(({ name, definition: { table, softDelete } }) =>
    softDelete === undefined ? [] : { id: name, resource: table, mark: softDelete },
  );
  if (marks.length === 0) return [];
  const prefix = source.traits.name === MAIN ? '' : `${source.traits.name}:`;
  const lost = await source.query<(typeof marks)[number]>(sql`
    SELECT m.* FROM json_to_recordset(${JSON.stringify(marks)}) m(id text, resource text, mark text)
    JOIN (pg_class c JOIN pg_namespace n ON n.oid = relnamespace)
      ON resource = ${prefix}::text || CASE nspname WHEN 'public' THEN '' ELSE nspname || '.' END || relname
    WHERE NOT EXISTS (
      SELECT FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
      WHERE attrelid = c.oid AND attname = mark AND typcategory IN ('B', 'D'))
    ORDER BY id`);
  return lost.map(
    ({ id, resource, mark }) =>
      `${resource}: The column ${mark}, which marks its deleted rows, is gone or has changed. Undo ${id} under Suggestions.`,
  );
}
