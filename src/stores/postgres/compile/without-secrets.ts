import pg from 'pg';
import { ANY_KEY, pathsUnder, type SecretPath } from '../../../catalog/conventions.js';

/**
 * A `jsonb` expression without what the paths lead to. It rebuilds each level, because `#-` knows no wildcard and fails
 * on a document of another shape. The keys are literals, so that two mentions of a field are the same expression.
 */
export function stripSecrets(value: string, paths: readonly SecretPath[], depth = 0): string {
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
