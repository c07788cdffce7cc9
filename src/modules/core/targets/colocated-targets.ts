import type { Field } from '../../../catalog/model.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { onBoth } from '../../../db/colocated.js';
import type { HomeSession } from '../../../db/home.js';
import type { Sources } from '../../../db/source.js';
import { EMPTY, join, raw, type Sql, sql } from '../../../db/sql.js';
import { digestOf } from '../../../stores/postgres/compile/digest.js';
import { keyOf } from '../../../stores/postgres/compile/expressions.js';
import { select } from '../../../stores/postgres/compile/list.js';
import { matchesGiven } from '../../../stores/postgres/write/find-rows.js';
import type { OpenSource } from '../writer/lookups.js';
import { printedKey } from './printed-key.js';

// Where the home can test the records, they are joined to their targets in one statement, and no key leaves the database.

/** A transaction on the home, as one on whatever business rows are in its database. */
export function asSource(home: HomeSession, sources: Sources): OpenSource {
  return { source: sources.home, session: onBoth(home) };
}

/** `FROM … WHERE …` for the rows that meet a condition, each joined to its `target` in a run. */
export function targetRows(run: Sql, selection: Selection, among = EMPTY): { rows: Sql; alias: string } {
  const { from, where } = select(selection);
  const { alias } = from.root;
  const on = matchesGiven(selection.resource.key, alias, (index) => raw(`(target.key[${index + 1}])`));
  // OFFSET 0 makes PostgreSQL filter by run before it casts the keys. Other runs' keys may be of other types.
  from.add(sql`JOIN (SELECT * FROM backroom.action_targets WHERE run_id = ${run} ${among} OFFSET 0) target ON ${on}`);
  return { rows: sql`FROM ${from.toSql()} WHERE ${where}`, alias };
}

export async function freezeJoined(
  home: HomeSession,
  run: string,
  selection: Selection,
  fields: readonly Field[] | undefined,
  limit: number,
): Promise<number> {
  const { from, where } = select(selection, 'most');
  const order = join(keyOf(from.root).map((key) => key.sql));
  const [row] = await home.query<{ count: number }>(sql`
      WITH added AS (
        INSERT INTO backroom.action_targets (run_id, n, key, digest)
        SELECT ${run}::uuid, row_number() OVER (ORDER BY ${order}), ${printedKey(from.root)}, ${digestOf(fields, from.root.alias)}
        FROM ${from.toSql()} WHERE ${where} LIMIT ${limit} RETURNING 1)
      SELECT count(*)::integer FROM added`);
  return row?.count ?? 0;
}
