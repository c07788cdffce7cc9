import type { TableName } from '../../catalog/model.js';
import type { Execution } from '../../db/database.js';
import type { HomeSession } from '../../db/home.js';
import { sql, tableName } from '../../db/sql.js';
import type { Filled } from '../members/fill.js';
import { selectMembers } from '../members/member-table.js';
import type { Blueprint } from '../planning/blueprint.js';
import { columnsOf, createMemberTable, selectGiven } from './columns.js';
import type { ApartParts } from './parts.js';

export async function fillApart(
  { sources }: ApartParts,
  session: HomeSession,
  blueprint: Blueprint,
  table: TableName,
  execution: Execution,
): Promise<Filled> {
  const filled = await createMemberTable(session, sources, blueprint, table);
  const columns = columnsOf(blueprint, filled);
  await sources.of(blueprint.segment.resource).transaction('READ ONLY', execution, async (source) => {
    for await (const { rows } of source.pieces(selectMembers(blueprint, [])))
      await session.query(sql`INSERT INTO ${tableName(table)} ${selectGiven(columns, rows)}`);
  });
  return filled;
}
