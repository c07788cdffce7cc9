import { keyColumns } from './field-facts.js';
import type { Resource } from './model.js';
import { quoteName, sqlName } from './quote-name.js';

type Rows = Pick<Resource, 'table' | 'key' | 'hasChildren' | 'ownRowsOnly'>;

/**
 * PostgreSQL does not keep a key unique across a table and its inheritance children, yet a key must name one record.
 * Of the rows that share one, the record is the table's own row, or else the first in the oldest child.
 *
 * Gives the SQL test that the row at `alias` is a record, or undefined if every row is.
 */
export function recordTest(resource: Rows, alias: string): string | undefined {
  const { table, key, hasChildren, ownRowsOnly } = resource;
  if (!hasChildren || ownRowsOnly || key.length === 0) return undefined;
  const own = `E'${sqlName(table).replace(/['\\]/g, '$&$&')}'::regclass`;
  const rank = (row: string): string => `(${row}.tableoid <> ${own}, ${row}.tableoid, ${row}.ctid)`;
  const sameKey = keyColumns(resource).map((column) => `rival.${quoteName(column)} = ${quoteName(alias, column)}`);
  // The whole test is one NOT EXISTS, so that PostgreSQL can hash a child that has no index on the key.
  return `NOT EXISTS (SELECT FROM ${sqlName(table)} rival WHERE ${sameKey.join(' AND ')} AND ${rank('rival')} < ${rank(quoteName(alias))})`;
}

/** The resource's table, as the target of a statement. Its rows must also pass `recordTest`. */
export function targetTable({ table, ownRowsOnly }: Rows): string {
  return `${ownRowsOnly ? 'ONLY ' : ''}${sqlName(table)}`;
}

/** The resource's records, for a FROM clause. */
export function recordSource(resource: Rows): string {
  const test = recordTest(resource, 'kept');
  return test ? `(SELECT * FROM ${sqlName(resource.table)} kept WHERE ${test})` : targetTable(resource);
}
