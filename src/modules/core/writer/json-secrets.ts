import { isDeepStrictEqual } from 'node:util';
import { ANY_KEY, pathsUnder, type SecretPath, secretPathsOf } from '../../../catalog/conventions.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { SourceSession } from '../../../db/source.js';
import { nestsDeeperThan } from '../../../query/exact-json.js';
import { Problem, quote, toPointer } from '../../../query/problem.js';
import { type Cell, columnOf } from '../../../stores/postgres/write/cells.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import type { ChangedRow } from '../../../stores/postgres/write/statements.js';
import { DEEPEST, respelt, type Tagged, tagged } from './json-numbers.js';
import { ApplicationError } from './refusals.js';

type Members = Record<string, Tagged>;

/** The edit leaves no sure place for a secret. */
class NoPlace extends Error {}

function isObject(value: Tagged | undefined): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A stored value as it is shown. A tagged key starts with one extra letter. */
function shown(value: Tagged, paths: readonly SecretPath[]): Tagged {
  if (paths.length === 0) return value;
  if (Array.isArray(value)) return value.map((item) => shown(item, pathsUnder(paths, ANY_KEY)));
  if (!isObject(value)) return value;
  const members = Object.entries(value).map(([key, member]) => [key, member, pathsUnder(paths, key.slice(1))] as const);
  const open = members.filter(([, , under]) => under.every(({ length }) => length > 0));
  return Object.fromEntries(open.map(([key, member, under]) => [key, shown(member, under)]));
}

function hasSecret(value: Tagged, paths: readonly SecretPath[]): boolean {
  return !isDeepStrictEqual(shown(value, paths), value);
}

/**
 * An element that is unchanged keeps its secrets wherever it moves, and one that is removed takes them along. The rest
 * are paired in order, if there are as many as before.
 */
function restoreList(next: readonly Tagged[], old: readonly Tagged[], paths: readonly SecretPath[]): Tagged[] {
  const left = old.map((whole) => ({ whole, seen: shown(whole, paths) }));
  const same = next.map((item) => {
    const at = left.findIndex(({ seen }) => isDeepStrictEqual(seen, item));
    return at < 0 ? undefined : left.splice(at, 1)[0];
  });
  const edited = same.filter((found) => !found).length;
  if (edited > 0 && edited !== left.length && left.some(({ whole }) => hasSecret(whole, paths))) throw new NoPlace();
  return next.map((item, at) => same[at]?.whole ?? restore(item, left.shift()?.whole ?? null, paths));
}

function restore(next: Tagged, old: Tagged, paths: readonly SecretPath[]): Tagged {
  if (!hasSecret(old, paths)) return next;
  if (Array.isArray(next) && Array.isArray(old)) return restoreList(next, old, pathsUnder(paths, ANY_KEY));
  if (!isObject(next) || !isObject(old)) throw new NoPlace();
  const restored = { ...next };
  for (const [key, member] of Object.entries(old)) {
    const under = pathsUnder(paths, key.slice(1));
    if (under.some(({ length }) => length === 0)) restored[key] = member;
    else if (hasSecret(member, under)) restored[key] = restore(key in next ? (next[key] ?? null) : {}, member, under);
  }
  return restored;
}

function restoredCell(field: Field, cell: Cell, stored: string): Cell {
  try {
    if ([cell ?? '', stored].some((json) => nestsDeeperThan(DEEPEST, json))) throw new NoPlace();
    const restored = restore(tagged(cell ?? 'null'), tagged(stored), secretPathsOf(field) ?? []);
    return cell === null ? null : respelt(restored, null);
  } catch (error) {
    if (!(error instanceof NoPlace)) throw error;
    const cause = new Problem(
      400,
      'invalid_value',
      `${quote(field.name)} holds secrets, which this value would lose.`,
      {
        pointer: toPointer(['values', field.name]),
        hint: 'Keep its objects and lists. In a list, add, remove and change elements in separate saves.',
      },
    );
    throw new ApplicationError(cause.message, { cause });
  }
}

/** Puts the secrets that an editor of some JSON never saw back into it. They go nowhere but to the column. */
export async function withStoredSecrets<Row extends ChangedRow>(
  session: SourceSession,
  resource: Resource,
  rows: readonly Row[],
): Promise<readonly Row[]> {
  const edited = new Set(rows.flatMap(({ cells }) => [...cells.keys()].filter(secretPathsOf)));
  if (edited.size === 0) return rows;
  const wholes = [...edited].map((field): [Field, Field] => [
    field,
    { ...field, type: 'text', source: { ...columnOf(field), secretPaths: undefined } },
  ]);
  const lookup = { resource, where: ALWAYS, tuples: rows.map(({ key }) => key) };
  const stored = await findRows(session, lookup, [...new Map(wholes).values()]);
  return rows.map((row, index) => {
    const cells = new Map(row.cells);
    for (const [field, whole] of wholes) {
      const [cell, old] = [cells.get(field), stored[index]?.[0]?.values.get(whole)];
      if (cell !== undefined && typeof old === 'string') cells.set(field, restoredCell(field, cell, old));
    }
    return { ...row, cells };
  });
}
