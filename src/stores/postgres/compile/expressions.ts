import type { Field } from '../../../catalog/model.js';
import { quoteName } from '../../../catalog/quote-name.js';
import type { Subject } from '../../../catalog/resolve/predicate.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import type { Row } from './from-clause.js';

/** An expression, and the type that a value must be cast to before it is compared with it. */
export interface Typed {
  readonly sql: Sql;
  readonly type: string;
}

export function bound(value: unknown, type: string): Sql {
  return sql`${value}::${raw(type)}`;
}

/** Hides a test from the planner, which then cannot estimate it, use an index for it, or turn it into a join. */
export function hiddenFromPlanner(test: Sql): Sql {
  return sql`coalesce(${test}, FALSE)`;
}

/** A field as it is shown and filtered. */
export function shown({ source }: Field, alias: string): Typed {
  if (source.kind === 'computed') {
    // The line break keeps a comment at the end of the expression from swallowing the bracket.
    return { sql: raw(`(${source.sql(quoteName(alias))}\n)::${source.sqlType}`), type: source.sqlType };
  }
  const column = identifier(alias, source.column);
  // A cast would add `/32` to an address, which is not how anyone writes it.
  if (source.sqlType === 'inet' && source.cast === 'text') return { sql: sql`abbrev(${column})`, type: 'text' };
  return source.cast
    ? { sql: sql`${column}::${raw(source.cast)}`, type: source.cast }
    : { sql: column, type: source.sqlType };
}

/** A field as it is ordered and looked up. A type that is only shown as text keeps its own order and its indexes. */
export function native(field: Field, alias: string): Typed {
  const { source } = field;
  if (source.kind !== 'column' || source.cast !== 'text') return shown(field, alias);
  return { sql: identifier(alias, source.column), type: source.sqlType };
}

/** The `jsonb` at a path. JSON's null becomes NULL. */
export function jsonAt({ field, path = [] }: Subject, alias: string): Sql {
  return sql`NULLIF(${shown(field, alias).sql}::jsonb #> ${bound(path, 'text[]')}, 'null')`;
}

export function keyOf({ resource, alias }: Pick<Row, 'resource' | 'alias'>): Typed[] {
  return resource.key.map((field) => native(field, alias));
}

/** Names a list of expressions `k0`, `k1`… after `prefix`. */
export function numbered(prefix: string, expressions: readonly Sql[]): Sql[] {
  return expressions.map((expression, index) => sql`${expression} AS ${identifier(`${prefix}${index}`)}`);
}

/** Joins a row to a table or subquery whose key columns are `k0`, `k1`… */
export function sameKey(row: Row, alias: string): Sql {
  return join(
    keyOf(row).map((key, index) => sql`${identifier(alias, `k${index}`)} = ${key.sql}`),
    ' AND ',
  );
}
