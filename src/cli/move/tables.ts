import type pg from 'pg';

export interface HomeColumn {
  /** Quoted. */
  readonly name: string;
  readonly definition: string;
  /** Whether it holds a snapshot or a transaction ID, which means nothing on another cluster. */
  readonly local: boolean;
}

export interface HomeTable {
  readonly name: string;
  /** Quoted and qualified. */
  readonly sqlName: string;
  /** Without the generated ones. */
  readonly columns: readonly HomeColumn[];
  readonly indexes: readonly string[];
  /** The names of the tables that its foreign keys point at. */
  readonly parents: readonly string[];
}

/** The ledgers of migrations, which each home has its own of, and what a running Backroom makes again. */
const LEFT_BEHIND = /^(schema_migrations|migrations|changes|feeds|feed_links|source_schemas|members_\d+_\w+)$/;

/** The tables that make up an installation, each after those that it refers to. */
export async function homeTables(client: pg.ClientBase): Promise<HomeTable[]> {
  const { rows } = await client.query<HomeTable>(`
    SELECT relname AS name, format('backroom.%I', relname) AS "sqlName",
      (SELECT coalesce(json_agg(json_build_object(
          'name', quote_ident(attname), 'local', atttypid IN ('xid8'::regtype, 'pg_snapshot'::regtype),
          'definition', concat(format_type(atttypid, atttypmod), CASE WHEN attcollation = '"C"'::regcollation THEN ' COLLATE "C"' END)
        ) ORDER BY attnum), '[]')
       FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns,
      ARRAY(SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = c.oid) AS indexes,
      ARRAY(SELECT p.relname::text FROM pg_constraint JOIN pg_class p ON p.oid = confrelid
            WHERE conrelid = c.oid AND confrelid <> c.oid) AS parents
    FROM pg_class c WHERE relnamespace = to_regnamespace('backroom') AND relkind = 'r' ORDER BY relname`);
  const waiting = new Map(rows.filter(({ name }) => !LEFT_BEHIND.test(name)).map((table) => [table.name, table]));
  const ordered: HomeTable[] = [];
  const place = (name: string): void => {
    const table = waiting.get(name);
    if (!table) return;
    waiting.delete(name);
    table.parents.forEach(place);
    ordered.push(table);
  };
  [...waiting.keys()].forEach(place);
  return ordered;
}

/** The names of the tables that have a row. */
export async function usedTables(client: pg.ClientBase): Promise<string[]> {
  const used: string[] = [];
  for (const { name, sqlName } of await homeTables(client))
    if ((await client.query(`SELECT FROM ${sqlName} LIMIT 1`)).rowCount) used.push(name);
  return used;
}
