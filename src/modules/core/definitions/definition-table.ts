import { groupBy } from '../../../catalog/group-by.js';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { Definitions } from './definitions.js';

/** Differs after any change to the registry. Changes commit in the order of their ids, since they share one lock. */
export const REGISTRY_STAMP = sql`coalesce((SELECT change::text FROM backroom.definition_versions ORDER BY id DESC LIMIT 1), '')`;

export async function readStamp(home: HomeQueryable): Promise<string> {
  const [row] = await home.query<{ stamp: string }>(sql`SELECT ${REGISTRY_STAMP} AS stamp`);
  return row?.stamp ?? '';
}

export async function readDefinitions(home: HomeQueryable): Promise<Definitions> {
  const rows = await home.query<{ kind: string; name: string; definition: object }>(
    sql`SELECT kind, name, definition FROM backroom.definitions ORDER BY kind, name COLLATE "C"`,
  );
  const kinds = [...groupBy(rows, ({ kind }) => kind)];
  return new Definitions(new Map(kinds.map(([kind, own]) => [kind, new Map(own.map((r) => [r.name, r.definition]))])));
}

/** Without a `definition`, it deletes. */
export async function writeDefinition(
  transaction: HomeQueryable,
  kind: string,
  name: string,
  definition: object | undefined,
): Promise<void> {
  await transaction.query(
    definition
      ? sql`
          INSERT INTO backroom.definitions (kind, name, definition) VALUES (${kind}, ${name}, ${stringifyExactJson(definition)})
          ON CONFLICT (kind, name) DO UPDATE SET definition = excluded.definition`
      : sql`DELETE FROM backroom.definitions WHERE kind = ${kind} AND name = ${name}`,
  );
}
