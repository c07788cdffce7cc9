import pg from 'pg';
import { ANY_KEY, pathsUnder, type SecretPath } from '../../../catalog/conventions.js';
import type { ColumnSource } from '../../../catalog/model.js';
import { quoteName } from '../../../catalog/quote-name.js';

/** The escapes that `json` takes and `jsonb` refuses: NUL, and half a surrogate pair. */
export const NOT_IN_JSONB = String.raw`\\u0000|\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..`;

/** Escaped backslashes are respelt first, so that each one that is left starts an escape. */
function asJsonb(column: string, sqlType: string): string {
  if (sqlType === 'jsonb') return column;
  const literals = (...texts: string[]): string => texts.map(pg.escapeLiteral).join(', ');
  const text = `replace(${column}::text, ${literals('\\\\', '\\u005c')})`;
  return `regexp_replace(${text}, ${literals(NOT_IN_JSONB, '\\\\ufffd', 'gi')})::jsonb`;
}

/**
 * A `jsonb` expression without what the paths lead to. It rebuilds each level, because `#-` knows no wildcard and fails
 * on a document of another shape. The keys are literals, so that two mentions of a field are the same expression.
 */
function stripSecrets(value: string, paths: readonly SecretPath[], depth = 0): string {
  if (paths.length === 0) return value;
  const [key, member] = [`secret${depth}.k`, `secret${depth}.v`];
  const inner = (name: string): string => stripSecrets(member, pathsUnder(paths, name), depth + 1);
  const named = [...new Set(paths.map(([first = ANY_KEY]) => first))].filter((name) => name !== ANY_KEY);
  const secret = named.filter((name) => pathsUnder(paths, name).some(({ length }) => length === 0));
  const arms = named
    .filter((name) => !secret.includes(name))
    .map((name) => `WHEN ${pg.escapeLiteral(name)} THEN ${inner(name)}`);
  const others = inner(ANY_KEY);
  const kept = arms.length > 0 ? `CASE ${key} ${arms.join(' ')} ELSE ${others} END` : others;
  const test = secret.length > 0 ? ` WHERE ${key} NOT IN (${secret.map(pg.escapeLiteral).join(', ')})` : '';
  const object = `SELECT coalesce(jsonb_object_agg(${key}, ${kept}), '{}')
    FROM jsonb_each(${value}) secret${depth}(k, v)${test}`;
  const list = `SELECT coalesce(jsonb_agg(${others} ORDER BY ${key}), '[]')
    FROM jsonb_array_elements(${value}) WITH ORDINALITY secret${depth}(v, k)`;
  const ifList = others === member ? '' : ` WHEN 'array' THEN (${list})`;
  return `(CASE jsonb_typeof(${value}) WHEN 'object' THEN (${object})${ifList} ELSE ${value} END)`;
}

/** A column of JSON without its secrets, and its type. Undefined if it has none. */
export function withoutSecretKeys(
  { column, sqlType, secretPaths, loggedSecrets }: ColumnSource,
  alias: string,
): { text: string; type: string } | undefined {
  const value = quoteName(alias, column);
  if (secretPaths) return { text: stripSecrets(asJsonb(value, sqlType), secretPaths), type: 'jsonb' };
  if (!loggedSecrets) return undefined;
  // Any other event is left as it is, since `jsonb` would put its keys in another order.
  const document = asJsonb(value, sqlType);
  const arms = loggedSecrets.map(([resource, paths]) => {
    const names = [...new Set(paths.map(([name = '']) => pg.escapeLiteral(name)))];
    return `WHEN ${quoteName(alias, 'resource')} = ${pg.escapeLiteral(resource)} AND ${document} ?| ARRAY[${names.join(', ')}]
      THEN ${stripSecrets(document, paths)}::json`;
  });
  return { text: `(CASE ${arms.join(' ')} ELSE ${value} END)`, type: 'json' };
}
