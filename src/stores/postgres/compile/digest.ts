import { holdsBytes } from '../../../catalog/field-facts.js';
import type { Field } from '../../../catalog/model.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { shown } from './expressions.js';
import { bytesOrSummary } from './large-values.js';

/** Digests are stored, so this must not change. */
const PRINTED_UP_TO = 8 * 1024 * 1024;

/** A large document would take seconds to print. */
function digested(field: Field, alias: string): Sql {
  return holdsBytes(field) ? bytesOrSummary(field, alias, PRINTED_UP_TO) : shown(field, alias).sql;
}

/** A hash of these fields of one row, to tell later whether any has changed. With none given, NULL. */
export function digestOf(fields: readonly Field[] | undefined, alias: string): Sql {
  if (!fields) return raw('NULL::bytea');
  return sql`sha256(convert_to(ROW(${join(fields.map((field) => digested(field, alias)))})::text, 'UTF8'))`;
}
