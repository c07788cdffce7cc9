import type { Resource, TableName } from '../../../../catalog/model.js';
import type { Queryable } from '../../../../db/database.js';
import { render, sql, tableName } from '../../../../db/sql.js';

export interface IndexKey {
  /** Null for an expression. */
  readonly column: string | null;
  readonly definition: string;
  readonly operator_class: string;
  readonly descending: boolean;
}

export interface ExistingIndex {
  readonly method: string;
  readonly keys: readonly IndexKey[];
}

/** A table that holds rows itself: the one asked about, or one of its partitions. */
export interface StoredTable extends TableName {
  readonly rows: number;
  /** Only those that are valid and cover every row. */
  readonly indexes: readonly ExistingIndex[];
}

export interface TableFacts {
  readonly table: TableName;
  readonly partitioned: boolean;
  /** Empty for a view or a foreign table, which cannot be indexed. */
  readonly stored: readonly StoredTable[];
}

export interface Trigrams {
  readonly available: boolean;
  /** Where `pg_trgm` is installed, if it is. */
  readonly schema: string | null;
}

/** What a database can build a search index with. */
export interface Abilities extends Pick<Resource, 'folding'> {
  readonly trigrams: Trigrams;
}

export function quoted(table: TableName): string {
  return render(tableName(table)).text;
}

export async function readTableFacts(database: Queryable, table: TableName): Promise<TableFacts> {
  const family = await database.query<StoredTable & { kind: string }>(sql`
    WITH RECURSIVE family(oid) AS (
      SELECT to_regclass(${quoted(table)})::oid
      UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid)
    SELECT nspname AS schema, c.relname AS name, c.relkind AS kind,
      greatest(c.reltuples, pg_stat_get_live_tuples(c.oid))::float8 AS rows,
      (SELECT coalesce(json_agg(json_build_object('method', amname, 'keys', (
          SELECT json_agg(json_build_object(
            'column', attname, 'definition', pg_get_indexdef(indexrelid, place + 1, TRUE),
            'operator_class', opcname, 'descending', indoption[place] & 1 = 1) ORDER BY place)
          FROM generate_series(0, indnkeyatts - 1) place JOIN pg_opclass o ON o.oid = indclass[place]
          LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[place]))), '[]')
       FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am am ON am.oid = i.relam
       WHERE indrelid = c.oid AND indisvalid AND indpred IS NULL) AS indexes
    FROM family JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = c.relnamespace ORDER BY 1, 2`);
  return {
    table,
    partitioned: family.some(({ kind }) => kind === 'p'),
    stored: family.filter(({ kind }) => kind === 'r' || kind === 'm'),
  };
}

export async function readTrigrams(database: Queryable): Promise<Trigrams> {
  const [found] = await database.query<Trigrams>(sql`
    SELECT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'pg_trgm') AS available,
      (SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'pg_trgm') AS schema`);
  return found ?? { available: false, schema: null };
}
