import type { TableName } from '../../../catalog/model.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { render, type Sql, sql, tableName } from '../../../db/sql.js';
import { FromClause } from './from-clause.js';
import { limitOf, select } from './list.js';
import { onMembers } from './on-members.js';

function onFewestTables(selection: Selection): Selection {
  const { resource, members } = selection;
  const where = members && onMembers(selection.where, members);
  if (!where) return selection;
  const table = { ...new FromClause(resource).home.members(members), kind: 'table' } as const;
  return { resource: { ...resource, table, hasChildren: false }, where };
}

/** Counts the rows, stopping at `cap` if there is one. */
export function compileCount(selection: Selection, cap?: number): Sql {
  const { from, where } = select(onFewestTables(selection));
  const rows = sql`FROM ${from.toSql()} WHERE ${where}`;
  return cap === undefined
    ? sql`SELECT count(*) ${rows}`
    : sql`SELECT count(*) FROM (SELECT ${rows} ${limitOf(selection, cap)}) capped`;
}

/** The table's size from its statistics and its partitions'. NULL if any of them holds rows but was never analysed. */
export function compileEstimate(table: TableName): Sql {
  return sql`
    WITH RECURSIVE tree(oid) AS (
      SELECT ${render(tableName(table)).text}::regclass::oid
      UNION ALL SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid
    )
    SELECT CASE WHEN bool_and(reltuples > 0 OR (relkind <> 'f' AND pg_relation_size(oid) = 0))
                 AND NOT bool_or(row_security_active(oid))
                THEN sum(greatest(reltuples, 0)::bigint) FILTER (WHERE relkind <> 'p') END
    FROM tree JOIN pg_class USING (oid)`;
}
