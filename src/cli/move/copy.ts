import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyIn, to as copyOut } from 'pg-copy-streams';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { type HomeTable, homeTables } from './tables.js';

/** An open transaction on each home. */
export interface Ends {
  readonly from: pg.ClientBase;
  readonly to: pg.ClientBase;
}

/** Both ends print each value alike, hide no row, and do not give up on a long copy. A server may lack a timeout. */
export const COPY_SETTINGS = `
  SELECT set_config(name, value, true) FROM (VALUES
    ('TimeZone', 'UTC'), ('DateStyle', 'ISO'), ('IntervalStyle', 'postgres'), ('extra_float_digits', '3'),
    ('bytea_output', 'hex'), ('lc_monetary', 'C'), ('search_path', 'pg_catalog'), ('synchronous_commit', 'on'),
    ('statement_timeout', '0'), ('idle_in_transaction_session_timeout', '0'), ('transaction_timeout', '0'),
    ('row_security', 'off')
  ) wanted(name, value) WHERE current_setting(name, true) IS NOT NULL`;

const valuesOf = ({ columns }: HomeTable): string => columns.map(({ name, local }) => (local ? 'NULL' : name)).join();

/** The number of rows, and a hash of them that depends on neither their order nor the database's encoding. */
async function summarise(client: pg.ClientBase, table: HomeTable): Promise<{ rows: string; hash: string }> {
  const digest = `encode(sha256(convert_to(ROW(${valuesOf(table)})::text, 'UTF8')), 'hex')`;
  const { rows } = await client.query<{ rows: string; hash: string }>(`
    SELECT count(*)::text AS rows, coalesce(sum(('x' || left(${digest}, 16))::bit(64)::bigint), 0)::text AS hash
    FROM ${table.sqlName}`);
  return rows[0] as { rows: string; hash: string };
}

/** `exists` is false for a table that no migration makes, such as a pasted list. */
async function copyTable({ from, to }: Ends, table: HomeTable, exists: boolean): Promise<number> {
  const { sqlName, columns, indexes } = table;
  if (!exists)
    await to.query(
      `CREATE TABLE ${sqlName} (${columns.map(({ name, definition }) => `${name} ${definition}`).join()})`,
    );
  await pipeline(
    from.query(copyOut(`COPY (SELECT ${valuesOf(table)} FROM ${sqlName}) TO STDOUT`)),
    to.query(copyIn(`COPY ${sqlName} (${columns.map(({ name }) => name).join()}) FROM STDIN`)),
  );
  if (!exists) for (const index of indexes) await to.query(index);
  const [original, copy] = await Promise.all([summarise(from, table), summarise(to, table)]);
  if (original.rows !== copy.rows || original.hash !== copy.hash)
    throw new StartupError(`The copy differs from the original, with ${copy.rows} rows for ${original.rows}.`);
  await to.query(`ANALYZE ${sqlName}`);
  return Number(copy.rows);
}

async function copySequences({ from, to }: Ends): Promise<void> {
  const { rows } = await from.query<{ name: string }>(`
    SELECT format('backroom.%I', relname) AS name FROM pg_class
    WHERE relnamespace = 'backroom'::regnamespace AND relkind = 'S' AND relname <> 'schema_migrations_id_seq'`);
  for (const { name } of rows) {
    const [state] = (await from.query({ text: `SELECT last_value::text, is_called FROM ${name}`, rowMode: 'array' }))
      .rows;
    await to.query('SELECT setval($1::regclass, $2::bigint, $3)', [name, ...(state as unknown[])]);
  }
}

/** Copies every table and sequence between two homes of the same version, and gives the number of rows in each table. */
export async function copyHome(ends: Ends): Promise<Map<string, number>> {
  const existing = new Set((await homeTables(ends.to)).map(({ name }) => name));
  const copied = new Map<string, number>();
  for (const table of await homeTables(ends.from)) {
    const rows = await copyTable(ends, table, existing.has(table.name)).catch((cause: unknown) => {
      const fault = `Nothing was moved, because ${table.sqlName} could not be copied: ${(cause as Error).message}`;
      throw new StartupError(fault, { cause });
    });
    copied.set(table.name, rows);
  }
  await copySequences(ends);
  return copied;
}
