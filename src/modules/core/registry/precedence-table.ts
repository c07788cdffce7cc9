import type { HomeQueryable } from '../../../db/home.js';
import { type Sql, sql } from '../../../db/sql.js';
import type { Reference } from './kind.js';

/** Selects the names of the stored entries that the code does not set aside, since they were in force at the upgrade. */
export function keptInForce(kind: string): Sql {
  return sql`SELECT name FROM backroom.kept_in_force WHERE kind = ${kind}`;
}

export async function readKeptInForce(home: HomeQueryable, kind: string): Promise<Set<string>> {
  return new Set((await home.query<{ name: string }>(keptInForce(kind))).map(({ name }) => name));
}

/** From now on, the code wins over every other entry. */
export async function keepInForceOnly(home: HomeQueryable, entries: readonly Reference[]): Promise<void> {
  await home.query(sql`
    DELETE FROM backroom.kept_in_force WHERE (kind, name) NOT IN (
      SELECT * FROM unnest(${entries.map(({ kind }) => kind)}::text[], ${entries.map(({ name }) => name)}::text[]))`);
}
