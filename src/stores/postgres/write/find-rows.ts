import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { fieldOperand, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { SourceSession } from '../../../db/source.js';
import { EMPTY, identifier, join, type Sql, sql } from '../../../db/sql.js';
import { WHOLE_UP_TO } from '../../../query/previews.js';
import { equalTo, native, readAs } from '../compile/expressions.js';
import { bytesOrSummary } from '../compile/large-values.js';
import { select } from '../compile/list.js';
import { shownValue } from '../compile/operands.js';
import { decodeKeyPart, decodeValue } from '../decode.js';
import { type Cell, GIVEN, givenCell, givenRows } from './cells.js';

export interface Lookup {
  readonly resource: Resource;
  readonly where: Predicate;
  /** The fields that each tuple gives. By default, the key. */
  readonly by?: readonly Field[];
  readonly tuples: readonly (readonly Cell[])[];
  /** The most rows that `findRows` gives in all. */
  readonly limit?: number;
  /** A field with more bytes than this is read as a summary of them. By default, all are read whole. */
  readonly bytesUpTo?: number;
  /** Whether `findRows` also locks what it finds, as `lockRows` does but in no order. */
  readonly locks?: boolean;
}

/** For a lookup of rows as the audit log keeps them, which is without their documents. */
export const AS_LOGGED = { bytesUpTo: WHOLE_UP_TO.bytes };

/** The join condition between a table's row and a row of `givenRows`, whose first cells hold these fields. */
export function matchesGiven(fields: readonly Field[], alias: string, cell = givenCell): Sql {
  const tests = fields.map((field, index) => {
    const column = native(field, alias);
    // A number too large for the column is no error: it matches nothing.
    return equalTo(column, readAs(field.type === 'integer' ? { type: 'bigint' } : column, cell(index)));
  });
  return join(tests, ' AND ');
}

function compileLookup(lookup: Lookup, fields: readonly Field[]): Sql {
  const { resource, where, by = resource.key, tuples, limit, bytesUpTo } = lookup;
  const { from, where: test } = select({ resource, where });
  from.add(sql`JOIN ${givenRows(by.length, tuples)} ON ${matchesGiven(by, from.root.alias)}`);
  const values = fields.map((field) =>
    bytesUpTo !== undefined && holdsBytes(field) && !field.transform && !resource.key.includes(field)
      ? bytesOrSummary(field, from.root.alias, bytesUpTo)
      : shownValue(fieldOperand(field), from.root),
  );
  const lock = lookup.locks ? sql` FOR NO KEY UPDATE OF ${identifier(from.root.alias)}` : EMPTY;
  return sql`SELECT ${join([identifier(GIVEN, 'n'), ...values])} FROM ${from.toSql()} WHERE ${test} LIMIT ${limit ?? null}${lock}`;
}

/** The rows that each tuple finds, in the tuples' order. */
export async function findRows(
  session: SourceSession,
  lookup: Lookup,
  fields: readonly Field[] = [],
): Promise<RowImage[][]> {
  const found = lookup.tuples.map((): RowImage[] => []);
  if (found.length === 0) return found;
  const { key } = lookup.resource;
  const operands = fields.map((field) => [field, fieldOperand(field)] as const);
  for (const [number, ...row] of await session.text(compileLookup(lookup, [...key, ...fields]))) {
    found[Number(number) - 1]?.push({
      key: key.map((field, index) => decodeKeyPart(field, row[index] ?? null)),
      values: new Map(
        operands.map(([field, operand], index) => [field, decodeValue(operand, row[key.length + index] ?? null)]),
      ),
    });
  }
  return found;
}

/**
 * Locks rows against other writers, in key order. `FOR NO KEY UPDATE` lets the application go on inserting rows that
 * refer to these.
 */
export async function lockRows(session: SourceSession, lookup: Lookup): Promise<void> {
  const { resource, tuples } = lookup;
  if (tuples.length === 0) return;
  const { from, where } = select({ resource, where: lookup.where });
  const { alias } = from.root;
  from.add(sql`JOIN ${givenRows(resource.key.length, tuples)} ON ${matchesGiven(resource.key, alias)}`);
  const order = join(resource.key.map((field) => native(field, alias).sql));
  await session.text(sql`
    SELECT FROM ${from.toSql()} WHERE ${where} ORDER BY ${order} FOR NO KEY UPDATE OF ${identifier(alias)}`);
}
