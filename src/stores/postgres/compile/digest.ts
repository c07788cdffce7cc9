import type { Field } from '../../../catalog/model.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { shown } from './expressions.js';

/** A hash of these fields of one row, to tell later whether any has changed. With none given, NULL. */
export function digestOf(fields: readonly Field[] | undefined, alias: string): Sql {
  if (!fields) return raw('NULL::bytea');
  return sql`sha256(convert_to(ROW(${join(fields.map((field) => shown(field, alias).sql))})::text, 'UTF8'))`;
}
