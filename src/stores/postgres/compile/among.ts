import type { CarriedRows, Predicate } from '../../../catalog/resolve/predicate.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import { clockAt } from '../../values/clocks.js';
import { equalsAny } from './compare.js';
import { bound, compared, equalTo, hiddenFromPlanner, type Typed } from './expressions.js';
import type { Row } from './from-clause.js';
import { fitsIn } from './leaves.js';

/** Whether columns can hold a list of values. One that they cannot equals nothing there. */
function heldBy(columns: readonly Typed[]): (parts: readonly string[]) => boolean {
  const tests = columns.map(({ type }) => fitsIn(type));
  return (parts) => parts.every((part, index) => tests[index]?.(part));
}

/**
 * One array is bound for each field. It has the field's own type, because PostgreSQL hashes the list of an `= ANY` only
 * then. `rowByRow` says that the test stands where it cannot become a join.
 */
export function compileAmong(
  { fields, values }: Extract<Predicate, { kind: 'among' }>,
  { alias }: Pick<Row, 'alias'>,
  rowByRow: boolean,
): Sql {
  const columns = fields.map((field) => compared(field, alias));
  const held = values.filter(heldBy(columns));
  if (held.length === 0) return raw('FALSE');
  const lists = columns.map((column, index) => {
    const texts = held.map((parts) => clockAt(parts[index] ?? '', column.zone));
    return { column, list: bound(texts, `${column.type}[]`), name: `v${index}` };
  });
  const [first] = lists;
  if (!first) return raw('TRUE');
  const leading = equalsAny(first.column, first.list);
  if (lists.length === 1) return leading;
  if (columns.some(({ operators }) => operators)) {
    // `IN` would look for each type's `=` on the search path.
    const given = sql`unnest(${join(lists.map(({ list }) => list))}) given(${join(lists.map(({ name }) => identifier(name)))})`;
    const tests = lists.map(({ column, name }) => equalTo(column, identifier('given', name)));
    return sql`(${leading} AND EXISTS (SELECT FROM ${given} WHERE ${join(tests, ' AND ')}))`;
  }
  // The planner would search a list that it knows to be long once for each row. One of unknown length, it hashes.
  const arrays = lists.map(({ list }) => (rowByRow ? sql`(SELECT ${list})` : list));
  const test = sql`(${join(columns.map((column) => column.sql))}) IN (SELECT * FROM unnest(${join(arrays)}))`;
  return rowByRow ? sql`(${leading} AND ${hiddenFromPlanner(test)})` : test;
}

/** Joins rows that are bound as arrays. `witness` is NULL where none is found. */
export function joinCarried({ fields, links, columns }: CarriedRows, row: Row): { alias: string; witness: Sql } {
  const alias = row.from.aliases.next();
  const ends = fields.map((field) => compared(field, row.alias));
  const held = links.map(heldBy(ends));
  const arrays = [
    ...ends.map(({ type, zone }, index) => ({
      name: `l${index}`,
      sqlType: type,
      values: links.map((parts, place) => (held[place] ? clockAt(parts[index] ?? '', zone) : null)),
    })),
    ...columns,
  ];
  const rows = join(arrays.map(({ values, sqlType }) => bound(values, `${sqlType}[]`)));
  const names = join(arrays.map(({ name }) => identifier(name)));
  const tests = ends.map((end, index) => equalTo(end, identifier(alias, `l${index}`)));
  row.from.add(sql`LEFT JOIN unnest(${rows}) ${identifier(alias)}(${names}) ON ${join(tests, ' AND ')}`);
  return { alias, witness: identifier(alias, 'l0') };
}
