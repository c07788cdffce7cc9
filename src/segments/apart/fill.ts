import type { TableName } from '../../catalog/model.js';
import type { Execution } from '../../db/database.js';
import type { HomeSession } from '../../db/home.js';
import { join, sql, tableName } from '../../db/sql.js';
import { hasManySpellings } from '../../stores/postgres/compile/member-columns.js';
import { keyBatches } from '../definitions/keys.js';
import type { Filled } from '../members/fill.js';
import { keyNames } from '../members/member-table.js';
import type { Blueprint } from '../planning/blueprint.js';
import { readAllMembers } from './all-members.js';
import { columnsOf, createMemberTable, selectGiven } from './columns.js';
import { Judge, type Sink } from './judge.js';
import type { ApartParts } from './parts.js';

/** Makes a member table, and streams the members into it. Only a batch of them is in memory at a time. */
export async function fillApart(
  parts: ApartParts,
  session: HomeSession,
  blueprint: Blueprint,
  table: TableName,
  execution: Execution & { readonly signal: AbortSignal },
): Promise<Filled> {
  const { source, resource } = blueprint.segment;
  const filled = await createMemberTable(session, parts.sources, blueprint, table);
  const columns = columnsOf(blueprint, filled);
  const insert: Sink = async (rows) => {
    if (rows.length > 0) await session.query(sql`INSERT INTO ${tableName(table)} ${selectGiven(columns, rows)}`);
  };
  if (source.kind === 'rule') await readAllMembers(parts, blueprint, execution, insert, session);
  else {
    const judge = new Judge(parts, blueprint, execution);
    for await (const keys of keyBatches(source.keys, resource, { signal: execution.signal }))
      await judge.members(keys, insert);
  }
  // A function may repeat a key in another batch, and a list may hold two spellings of one.
  if (source.kind === 'keys' || resource.key.some(hasManySpellings)) {
    await session.query(sql`
      DELETE FROM ${tableName(table)} WHERE ctid IN (
        SELECT ctid FROM (SELECT ctid, row_number() OVER (PARTITION BY ${join(keyNames(blueprint))}) AS n FROM ${tableName(table)}) numbered
        WHERE n > 1)`);
  }
  return filled;
}
