import type { ColumnSource, Field } from '../../../catalog/model.js';
import { zoneOf } from '../../../catalog/type-operators.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import { atZone, readAs } from '../compile/expressions.js';

/** A value as PostgreSQL reads it. */
export type Cell = string | null;

/** What to store in a row, by field. */
export type Cells = ReadonlyMap<Field, Cell>;

export const GIVEN = 'given';
const INSTANT = 'timestamp with time zone';

export function columnOf({ name, source }: Field): ColumnSource {
  if (source.kind !== 'column') throw new Error(`${name} is not a column.`);
  return source;
}

/**
 * Casts text to the column's type, without its modifiers. An explicit cast would truncate a value that is too long,
 * while the assignment refuses it.
 */
export function asStored(text: Sql, field: Field): Sql {
  const { cast, sqlType } = columnOf(field);
  const zone = field.type === 'timestamp' && zoneOf(field);
  if (zone) return readAs({ type: sqlType, zone }, text);
  // A write runs in the database's zone, while a cast between a date and an instant is shown in UTC.
  if (cast === 'date' && sqlType === INSTANT) return atZone(sql`${text}::date::timestamp`, 'UTC');
  if (cast === INSTANT && sqlType === 'date') return sql`${atZone(sql`${text}::timestamptz`, 'UTC')}::date`;
  return sql`${text}${raw(cast ? `::${cast}::${sqlType}` : `::${sqlType}`)}`;
}

export function givenCell(index: number): Sql {
  return identifier(GIVEN, `c${index}`);
}

/**
 * One column, as the text of an array. A list would be kept while its statement runs. V8 then makes such lists in the old
 * generation, where each keeps its values until a full collection.
 */
function arrayOf(rows: readonly (readonly Cell[])[], index: number): string {
  const element = (cell: Cell = null): string => (cell === null ? 'NULL' : `"${cell.replace(/["\\]/g, '\\$&')}"`);
  return `{${rows.map((row) => element(row[index])).join()}}`;
}

/** Rows as a table with the text columns `c0…` and the row number `n`. One array is bound for each column. */
export function givenRows(width: number, rows: readonly (readonly Cell[])[]): Sql {
  const places = Array.from({ length: width }, (_, index) => index);
  const arrays = places.map((index) => sql`${arrayOf(rows, index)}::text[]`);
  const names = raw([...places.map((index) => `c${index}`), 'n'].join(', '));
  return sql`unnest(${join(arrays)}) WITH ORDINALITY ${identifier(GIVEN)}(${names})`;
}

/** Splits rows into groups that set the same fields, since one statement has one list of columns. */
export function byFields<Row extends { readonly cells: Cells }>(
  rows: readonly Row[],
): { fields: Field[]; rows: Row[] }[] {
  const groups = new Map<string, { fields: Field[]; rows: Row[] }>();
  for (const row of rows) {
    const fields = [...row.cells.keys()];
    const signature = fields.map(({ name }) => name).join('\0');
    const group = groups.get(signature) ?? { fields, rows: [] };
    groups.set(signature, group);
    group.rows.push(row);
  }
  return [...groups.values()];
}

export function cellsIn(fields: readonly Field[], cells: Cells): Cell[] {
  return fields.map((field) => cells.get(field) ?? null);
}
