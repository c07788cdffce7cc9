import type { Field, Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { SourceSession } from '../../../db/source.js';
import { nestsDeeperThan } from '../../../query/exact-json.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import type { ChangedRow } from '../../../stores/postgres/write/statements.js';
import { digitsOf } from './values/compare.js';

/** JSON in which each string, keys included, starts with `s`, and each number is its own text after an `n`. */
export type Tagged = string | boolean | null | Tagged[] | { [key: string]: Tagged };

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
/** A deeper document is written as it was sent, since the walk below is recursive. */
export const DEEPEST = 200;

export function tagged(json: string): Tagged {
  const tag = (token: string): string => (token.startsWith('"') ? `"s${token.slice(1)}` : `"n${token}"`);
  return JSON.parse(json.replace(STRING_OR_NUMBER, tag)) as Tagged;
}

/** Whether a document has a number such as `10.50`, which is written otherwise after passing through a `number`. */
export function hasUnusualNumber(json: string): boolean {
  for (const [token] of json.matchAll(STRING_OR_NUMBER)) {
    if (!token.startsWith('"') && String(Number(token)) !== token) return true;
  }
  return false;
}

function isSameNumber(a: string, b: Tagged | undefined): b is string {
  const valueOf = (text: string): string => JSON.stringify(digitsOf(text.slice(1)));
  return typeof b === 'string' && b.startsWith('n') && valueOf(a) === valueOf(b);
}

export function respelt(next: Tagged, old: Tagged | undefined): string {
  if (typeof next === 'string') {
    return next.startsWith('s') ? JSON.stringify(next.slice(1)) : (isSameNumber(next, old) ? old : next).slice(1);
  }
  if (next === null || typeof next === 'boolean') return String(next);
  const members = (typeof old === 'object' && old !== null ? old : {}) as Record<string, Tagged | undefined>;
  if (Array.isArray(next)) return `[${next.map((item, index) => respelt(item, members[index])).join()}]`;
  const pairs = Object.entries(next).map(([key, value]) => `${respelt(key, null)}:${respelt(value, members[key])}`);
  return `{${pairs.join()}}`;
}

/**
 * A client reads `10.50` in a document as 10.5, and sends that back with its edit. PostgreSQL and the application can
 * tell the two apart, so each number that keeps its place and its value is written as it is stored.
 */
export async function withStoredNumbers<Row extends ChangedRow>(
  session: SourceSession,
  resource: Resource,
  rows: readonly Row[],
): Promise<readonly Row[]> {
  const documents = rows.flatMap(({ cells }) =>
    [...cells].filter(([{ type }, cell]) => type === 'json' && cell?.match(/\d/)),
  );
  const asText = new Map(documents.map(([field]): [Field, Field] => [field, { ...field, type: 'text' }]));
  if (asText.size === 0) return rows;
  const stored = await findRows(session, { resource, where: ALWAYS, tuples: rows.map(({ key }) => key) }, [
    ...asText.values(),
  ]);
  return rows.map((row, index) => {
    const cells = new Map(row.cells);
    for (const [field, text] of asText) {
      const [cell, old] = [cells.get(field), stored[index]?.[0]?.values.get(text)];
      if (!cell || typeof old !== 'string' || !hasUnusualNumber(old) || nestsDeeperThan(DEEPEST, cell)) continue;
      cells.set(field, respelt(tagged(cell), tagged(old)));
    }
    return { ...row, cells };
  });
}
