import type { Ask } from './introspect.js';
import { type ColumnStatistics, type Profiles, profileOf, type TableProfile } from './profile.js';

/** With this many rows, a table's profile is final. A smaller table is profiled again once it has grown by `GROWTH`. */
export const SETTLED_ROWS = 100;
export const GROWTH = 10;

/** The tables that have been analysed. Row security and a missing grant hide statistics, and so leave a table out. */
const ANALYSED = `
  SELECT json_build_object('tables', ARRAY(
    SELECT json_build_object('name', nspname || '.' || relname, 'rows', reltuples::int8)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'm', 'f') AND reltuples > 0 AND NOT row_security_active(c.oid)))::text`;

const BLANKS = `('', '{}', '[]')`;

/** Of a table with children, the statistics that cover them come last, and so win. */
const STATISTICS = `
  SELECT coalesce(json_agg(json_build_object(
    'table', wanted.name, 'column', s.attname, 'nulls', null_frac, 'distinct', n_distinct, 'width', avg_width,
    'isText', typcategory = 'S', 'isNumber', typcategory = 'N',
    'blanks', CASE WHEN typcategory = 'S' THEN (
      SELECT sum(share) FROM unnest(most_common_vals::text::text[], most_common_freqs) AS common(value, share)
      WHERE btrim(value) IN ${BLANKS}) END,
    'samples', CASE WHEN typcategory IN ('S', 'N') THEN ARRAY(
      SELECT left(value, 300) FROM unnest(most_common_vals::text::text[] || histogram_bounds::text::text[]) value
      WHERE btrim(value) NOT IN ${BLANKS} ORDER BY hashtext(value) LIMIT 20) ELSE '{}' END) ORDER BY inherited), '[]')::text
  FROM pg_stats s JOIN wanted ON wanted.name = schemaname || '.' || tablename
  JOIN pg_namespace n ON nspname = schemaname JOIN pg_class c ON relnamespace = n.oid AND relname = tablename
  JOIN pg_attribute a ON attrelid = c.oid AND a.attname = s.attname JOIN pg_type t ON t.oid = atttypid`;

const isOutgrown = (kept: TableProfile, rows: number): boolean =>
  kept.rows < SETTLED_ROWS && rows >= kept.rows * GROWTH;

/**
 * Profiles the tables that `kept` lacks or that have outgrown their profile, and the columns that it lacks. `columns`
 * has the readable columns of each table that is wanted. No row is read, and no table is locked.
 */
export async function newProfiles(
  ask: Ask,
  columns: ReadonlyMap<string, readonly string[]>,
  kept: Profiles,
): Promise<Profiles> {
  const { tables } = JSON.parse(await ask([ANALYSED])) as { tables: { name: string; rows: number }[] };
  const due = tables.filter(({ name, rows }) => {
    const [known, wanted] = [kept[name], columns.get(name)];
    return wanted && (!known || isOutgrown(known, rows) || wanted.some((one) => !Object.hasOwn(known.columns, one)));
  });
  if (due.length === 0) return {};
  const names = { value: due.map(({ name }) => name) };
  const answer = await ask(['WITH wanted(name) AS (SELECT unnest(', names, '::text[]))', STATISTICS]);
  const byTable = new Map<string, ColumnStatistics[]>(due.map(({ name }) => [name, []]));
  for (const row of JSON.parse(answer) as (ColumnStatistics & { table: string })[]) byTable.get(row.table)?.push(row);
  return Object.fromEntries(
    due.flatMap(({ name, rows }) => {
      const found = (byTable.get(name) ?? []).map((one) => [one.column, profileOf(one, rows)] as const);
      return found.length > 0 ? [[name, { rows, columns: Object.fromEntries(found) }]] : [];
    }),
  );
}
