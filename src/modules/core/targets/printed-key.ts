import { fieldOperand } from '../../../catalog/resolve/predicate.js';
import { join, type Sql, sql } from '../../../db/sql.js';
import type { Row } from '../../../stores/postgres/compile/from-clause.js';
import { shownValue } from '../../../stores/postgres/compile/operands.js';

/** A row's key in the form that a target stores. */
export function printedKey(row: Row): Sql {
  return sql`ARRAY[${join(row.resource.key.map((field) => sql`format('%s', ${shownValue(fieldOperand(field), row)})`))}]`;
}
