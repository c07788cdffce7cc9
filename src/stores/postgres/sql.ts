import type { SqlParts, TableName } from '../../catalog/model.js';

/** A piece of SQL. Anything put into one that is not itself `Sql` is bound as a value. */
export class Sql {
  constructor(readonly parts: SqlParts) {}
}

export interface Statement {
  readonly text: string;
  readonly values: unknown[];
}

export function sql(strings: TemplateStringsArray, ...inserts: unknown[]): Sql {
  const parts: SqlParts[number][] = [];
  strings.forEach((text, index) => {
    parts.push(text);
    if (index === inserts.length) return;
    const insert = inserts[index];
    if (insert instanceof Sql) for (const part of insert.parts) parts.push(part);
    else parts.push({ value: insert });
  });
  return new Sql(parts);
}

/** SQL written in code or read from the system catalogs. Never a caller's text. */
export function raw(text: string): Sql {
  return new Sql([text]);
}

export const EMPTY = raw('');

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function identifier(...names: string[]): Sql {
  return raw(names.map(quoteName).join('.'));
}

export function tableName(table: TableName): Sql {
  return identifier(table.schema, table.name);
}

export function join(pieces: readonly Sql[], separator = ', '): Sql {
  return new Sql(pieces.flatMap((piece, index) => (index === 0 ? piece.parts : [separator, ...piece.parts])));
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
