import { randomBytes } from 'node:crypto';
import type { Resource } from '../../catalog/model.js';
import { ALWAYS, type Predicate } from '../../catalog/resolve/predicate.js';
import { type HomeQueryable, SCHEMA } from '../../db/home.js';
import { identifier, join, sql } from '../../db/sql.js';
import { native, numbered, readAs } from '../../stores/postgres/compile/expressions.js';
import { storedKey, storedKeyType } from '../../stores/postgres/compile/member-columns.js';
import { givenCell, givenRows } from '../../stores/postgres/write/cells.js';
import { indexKeys } from './index-keys.js';
import type { SegmentRow } from './segment-row.js';

/**
 * The records of a segment that was made from a list. Their keys are in a table of their own, which builds only read.
 */
export interface FixedList {
  readonly table: string;
  readonly author_id: string;
  readonly author: string;
}

export const LIST_TABLE_PREFIX = 'list_';

/** The condition that a record is on the segment's fixed list. Always true for a segment that has no list. */
export function listed({ list, name }: SegmentRow): Predicate {
  if (!list) return ALWAYS;
  return { kind: 'member', set: { table: { schema: SCHEMA, name: list.table }, carries: [], segment: name } };
}

/**
 * Stores the keys as the segment's fixed list. Call it in the transaction that creates the segment, because without its
 * list the segment would hold every record.
 */
export async function attachList(
  transaction: HomeQueryable,
  segment: { readonly name: string; readonly resource: Resource },
  keys: readonly (readonly string[])[],
  author: Omit<FixedList, 'table'>,
): Promise<void> {
  const { name, resource } = segment;
  const list: FixedList = { ...author, table: LIST_TABLE_PREFIX + randomBytes(8).toString('hex') };
  const table = identifier(SCHEMA, list.table);
  const parts = resource.key.map((field, index) => {
    const part = native(field, '');
    // The home does not have the types of a source apart.
    return readAs(resource.apart ? { ...part, type: storedKeyType(field) } : part, givenCell(index));
  });
  const stored = resource.key.map((field, index) => storedKey(field, identifier(`k${index}`)));
  await transaction.query(sql`
    CREATE TABLE ${table} AS SELECT ${join(numbered('k', stored))}
    FROM (SELECT DISTINCT ${join(numbered('k', parts))} FROM ${givenRows(parts.length, keys)}) listed`);
  await indexKeys(transaction, table, resource);
  await transaction.query(sql`ANALYZE ${table}`);
  await transaction.query(sql`UPDATE backroom.segments SET list = ${JSON.stringify(list)} WHERE name = ${name}`);
}
