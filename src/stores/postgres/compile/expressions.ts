import type { Field } from '../../../catalog/model.js';
import { quoteName } from '../../../catalog/quote-name.js';
import type { Subject } from '../../../catalog/resolve/predicate.js';
import { type TypeOperators, typeOperatorsOf, zoneOf } from '../../../catalog/type-operators.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import type { Row } from './from-clause.js';
import { withoutSecretKeys } from './without-secrets.js';

/** An expression, and the type that a value must be cast to before it is compared with it. */
export interface Typed {
  readonly sql: Sql;
  readonly type: string;
  /** Set when the usual operators may not be the type's own. */
  readonly operators?: TypeOperators;
  /** Set when it holds the time on this zone's clock, while values from outside are instants. */
  readonly zone?: string;
}

export function bound(value: unknown, type: string): Sql {
  return sql`${value}::${raw(type)}`;
}

/** Hides a test from the planner, which then cannot estimate it, use an index for it, or turn it into a join. */
export function hiddenFromPlanner(test: Sql): Sql {
  return sql`coalesce(${test}, FALSE)`;
}

/** Turns an instant into the time on a zone's clock, or that time into an instant. The name comes from an option. */
export function atZone(value: Sql, zone: string): Sql {
  return sql`(${value} AT TIME ZONE ${raw(`'${zone}'`)})`;
}

/** Text in the form that the API uses, as a value to compare with an expression of this type. */
export function readAs({ type, zone }: Pick<Typed, 'type' | 'zone'>, text: Sql): Sql {
  return zone ? atZone(sql`${text}::timestamptz`, zone) : sql`${text}::${raw(type)}`;
}

export function equalTo({ sql: expression, operators }: Typed, other: Sql): Sql {
  return sql`${expression} ${raw(operators?.eq ?? '=')} ${other}`;
}

/** A field as it is shown. */
export function shown(field: Field, alias: string): Typed {
  const { source } = field;
  if (source.kind === 'computed') {
    // The line break keeps a comment at the end of the expression from swallowing the bracket.
    return { sql: raw(`(${source.sql(quoteName(alias))}\n)::${source.sqlType}`), type: source.sqlType };
  }
  const open = withoutSecretKeys(source, alias);
  if (open) return { sql: raw(open.text), type: open.type };
  const column = identifier(alias, source.column);
  const zone = field.type === 'timestamp' && zoneOf(field);
  if (zone) return { sql: atZone(column, zone), type: 'timestamp with time zone' };
  // A cast would add `/32` to an address, which is not how anyone writes it.
  if (source.sqlType === 'inet' && source.cast === 'text') return { sql: sql`abbrev(${column})`, type: 'text' };
  return source.cast
    ? { sql: sql`${column}::${raw(source.cast)}`, type: source.cast }
    : { sql: column, type: source.sqlType };
}

/** A field as it is ordered and looked up. A type that is only shown as text keeps its own order and its indexes. */
export function native(field: Field, alias: string): Typed {
  const { source } = field;
  const [operators, zone] = [typeOperatorsOf(field), field.type === 'timestamp' ? zoneOf(field) : undefined];
  if (source.kind !== 'column' || source.secretPaths || (source.cast !== 'text' && !operators && !zone))
    return shown(field, alias);
  return { sql: identifier(alias, source.column), type: source.sqlType, operators, zone };
}

/** A field as a filter compares it. A type that has no operators of its own, such as `point`, is compared as text. */
export function compared(field: Field, alias: string): Typed {
  return typeOperatorsOf(field) || zoneOf(field) ? native(field, alias) : shown(field, alias);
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
    keyOf(row).map((key, index) => equalTo({ ...key, sql: identifier(alias, `k${index}`) }, key.sql)),
    ' AND ',
  );
}
