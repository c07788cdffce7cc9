import type { Resource, TableName } from '../../catalog/model.js';
import type { Queryable } from '../../db/database.js';
import { identifier, join, sql } from '../../db/sql.js';
import type { Directory } from '../../segments/definitions/directory.js';
import { storedSetOf } from '../../segments/planning/assessment.js';
import { keyColumns } from '../../segments/planning/watches.js';
import { select } from '../../stores/postgres/compile/list.js';
import { tableSource } from '../topics.js';

/**
 * Tells scheduled segments of a write made through Backroom, which they show at once although they have no triggers.
 * Call it in the write's transaction: before rows are changed or deleted, and after they are changed or created.
 */
export async function noteRows(
  transaction: Queryable,
  directory: Directory,
  resource: Resource,
  keys: readonly (readonly string[])[],
): Promise<void> {
  const source = tableSource(resource.table, false);
  const columns = new Set([
    ...keyColumns(resource),
    // Every relation's, so that a segment whose first build is starting now misses nothing.
    ...[...resource.relations.values()].flatMap(({ links }) => links.map(({ from }) => from)),
    ...[...directory.rows.values()].flatMap(
      (row) => (storedSetOf(directory, row) && row.subscriptions[source]?.links) ?? [],
    ),
  ]);
  const { from, where } = select({ resource, where: { kind: 'keys', keys } });
  const links = join([...columns].map((column) => identifier(from.root.alias, column)));
  await transaction.query(sql`
    INSERT INTO backroom.changes (source, links)
    SELECT ${source}, to_jsonb(links) FROM (SELECT ${links} FROM ${from.toSql()} WHERE ${where}) links`);
}

/** The same for rows added to or removed from a join table, each given as the text of its linking columns. */
export async function noteLinks(
  transaction: Queryable,
  table: TableName,
  rows: readonly Readonly<Record<string, string>>[],
): Promise<void> {
  await transaction.query(sql`
    INSERT INTO backroom.changes (source, links)
    SELECT ${tableSource(table, false)}, links FROM jsonb_array_elements(${JSON.stringify(rows)}) links`);
}
