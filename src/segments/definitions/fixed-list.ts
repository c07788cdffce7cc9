import { randomBytes } from 'node:crypto';
import type { Resource } from '../../catalog/model.js';
import { ALWAYS, type Predicate } from '../../catalog/resolve/predicate.js';
import { type HomeQueryable, SCHEMA } from '../../db/home.js';
import { identifier, join, raw, sql } from '../../db/sql.js';
import { keyOf, numbered } from '../../stores/postgres/compile/expressions.js';
import { givenCell, givenRows } from '../../stores/postgres/write/cells.js';
import type { SegmentRow } from './segment-row.js';

/** The records that someone listed. Their keys have a table of their own, which builds read and never change. */
export interface FixedList {
  readonly table: string;
  readonly author_id: string;
  readonly author: string;
}

export const LIST_TABLE_PREFIX = 'list_';

/** The part of a segment's rule that its list makes. */
export function listed({ list, name }: SegmentRow): Predicate {
  if (!list) return ALWAYS;
  return { kind: 'member', set: { table: { schema: SCHEMA, name: list.table }, carries: [], segment: name } };
}

/** Call it in the transaction that makes the segment, which until then would hold every record. */
export async function attachList(
  transaction: HomeQueryable,
  segment: { readonly name: string; readonly resource: Resource },
  keys: readonly (readonly string[])[],
  author: Omit<FixedList, 'table'>,
): Promise<void> {
  const { name, resource } = segment;
  const list: FixedList = { ...author, table: LIST_TABLE_PREFIX + randomBytes(8).toString('hex') };
  const table = identifier(SCHEMA, list.table);
  const parts = keyOf({ resource, alias: '' }).map(({ type }, index) => sql`${givenCell(index)}::${raw(type)}`);
  const columns = join(parts.map((_, index) => identifier(`k${index}`)));
  await transaction.query(sql`
    CREATE TABLE ${table} AS SELECT DISTINCT ${join(numbered('k', parts))} FROM ${givenRows(parts.length, keys)}`);
  await transaction.query(sql`ALTER TABLE ${table} ADD PRIMARY KEY (${columns}); ANALYZE ${table}`);
  await transaction.query(sql`UPDATE backroom.segments SET list = ${JSON.stringify(list)} WHERE name = ${name}`);
}
