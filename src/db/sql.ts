import type { SqlParts, TableName } from '../catalog/model.js';
import { quoteName } from '../catalog/quote-name.js';

/** A piece of SQL. Anything put into one that is not itself `Sql` is bound as a value. */
export class Sql {
  constructor(readonly parts: SqlParts) {}
}

export interface Statement {
  readonly text: string;
  readonly values: unknown[];
}

type Part = SqlParts[number];

/**
 * Merges adjacent text into one part. Otherwise each level of a nested statement would copy every small fragment of the
 * levels below it.
 */
function append(parts: Part[], more: SqlParts): void {
  for (const part of more) {
    const last = parts.at(-1);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else parts.push(part);
  }
}

export function sql(strings: TemplateStringsArray, ...inserts: unknown[]): Sql {
  const parts: Part[] = [];
  strings.forEach((text, index) => {
    append(parts, [text]);
    if (index === inserts.length) return;
    const insert = inserts[index];
    append(parts, insert instanceof Sql ? insert.parts : [{ value: insert }]);
  });
  return new Sql(parts);
}

/** SQL written in code or read from the system catalogs. Never a caller's text. */
export function raw(text: string): Sql {
  return new Sql([text]);
}

export const EMPTY = raw('');

export function identifier(...names: string[]): Sql {
  return raw(quoteName(...names));
}

export function tableName(table: TableName): Sql {
  return identifier(table.schema, table.name);
}

export function join(pieces: readonly Sql[], separator = ', '): Sql {
  const parts: Part[] = [];
  pieces.forEach((piece, index) => {
    if (index > 0) append(parts, [separator]);
    append(parts, piece.parts);
  });
  return new Sql(parts);
}

export function render(statement: Sql): Statement {
  const numbers = new Map<object, number>();
  const values: unknown[] = [];
  let text = '';
  for (const part of statement.parts) {
    if (typeof part === 'string') text += part;
    else {
      // A piece used twice is bound once, so PostgreSQL sees the two as one expression.
      if (!numbers.has(part)) numbers.set(part, values.push(part.value));
      text += `$${numbers.get(part)}`;
    }
  }
  return { text, values };
}

/**
 * A time in ISO 8601, whatever the session's settings. `to_char` alone would not show a change of era. The audit log
 * signs times in this form, so it must never change.
 */
export function isoTime(column: string): Sql {
  return raw(`to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
    || CASE WHEN ${column} < '0001-01-01Z' THEN ' BC' ELSE '' END`);
}
