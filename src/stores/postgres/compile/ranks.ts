import type { Resource } from '../../../catalog/model.js';
import type { Subject } from '../../../catalog/resolve/predicate.js';
import { raw, type Sql, sql } from '../../../db/sql.js';
import { bound, shown } from './expressions.js';
import { FromClause } from './from-clause.js';
import { sortValue } from './operands.js';

/**
 * For each text, its rank among the others as values of a resource's field. Equal values share a rank. No row of the
 * table is read: its column is there to lend the texts its collation.
 */
export function compileRanks(resource: Resource, subject: Subject, texts: readonly string[]): Sql {
  const from = new FromClause(resource);
  const value =
    subject.path || subject.field.sortable
      ? sortValue({ kind: 'subject', hops: [], subject }, from.root)
      : shown(subject.field, from.root.alias);
  return sql`
    SELECT dense_rank() OVER (ORDER BY value) FROM (
      SELECT ${value.sql} AS value, 0 AS place FROM ${from.toSql()} WHERE FALSE
      UNION ALL
      SELECT text::${raw(value.type)}, place FROM unnest(${bound(texts, 'text[]')}) WITH ORDINALITY given(text, place)
    ) ranked ORDER BY place`;
}
