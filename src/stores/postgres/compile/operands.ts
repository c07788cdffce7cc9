import type { Operand } from '../../../catalog/resolve/predicate.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { compileBranch, type JoinedRow, joinOne } from './conditions.js';
import { jsonAt, native, shown, type Typed } from './expressions.js';
import type { Row } from './from-clause.js';
import { cutValue, sliceOf } from './large-values.js';

function compileOperand(operand: Operand, root: Row, read: typeof shown): Typed {
  const joined = operand.hops.reduce<JoinedRow | undefined>((row, hop) => joinOne(hop, row ?? root), undefined);
  const row = joined ?? root;
  // Unlike a column, an expression need not come out NULL where a join found no row.
  const ifFound = (value: Typed): Typed =>
    joined ? { ...value, sql: sql`(CASE WHEN ${joined.witness} IS NOT NULL THEN ${value.sql} END)` } : value;
  if (operand.kind === 'cases') {
    const arms = operand.cases.map(
      ({ when }, index) => sql`WHEN ${compileBranch(when, row)} THEN ${raw(String(index))}`,
    );
    return ifFound({
      sql: arms.length > 0 ? sql`(CASE ${join(arms, ' ')} END)` : raw('NULL::integer'),
      type: 'integer',
    });
  }
  const { field, path } = operand.subject;
  const value = path ? { sql: jsonAt(operand.subject, row.alias), type: 'jsonb' } : read(field, row.alias);
  return field.source.kind === 'computed' ? ifFound(value) : value;
}

export function sortValue(operand: Operand, root: Row): Typed {
  return compileOperand(operand, root, native);
}

/** The expression whose text `decodeValue` reads. */
export function shownValue(operand: Operand, root: Row): Sql {
  const value = compileOperand(operand, root, shown).sql;
  if (operand.kind === 'cases') return value;
  const { subject } = operand;
  if (subject.slice) return sliceOf(sortValue(operand, root).sql, subject.slice);
  const whole = subject.field.type === 'array' ? sql`to_json(${value}::text[])` : value;
  if (!subject.cut) return whole;
  return cutValue(subject, sortValue(operand, root).sql, whole, operand.hops.length === 0 ? root : undefined);
}

export function isNullable(operand: Operand): boolean {
  return (
    operand.kind === 'cases' ||
    operand.hops.length > 0 ||
    operand.subject.path !== undefined ||
    operand.subject.field.nullable
  );
}
