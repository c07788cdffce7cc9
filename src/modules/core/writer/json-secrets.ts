import { isDeepStrictEqual } from 'node:util';
import { ANY_KEY, pathsUnder, type SecretPath, secretPathsOf } from '../../../catalog/conventions.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import type { SourceSession } from '../../../db/source.js';
import { nestsDeeperThan } from '../../../query/exact-json.js';
import { Problem, quote, toPointer } from '../../../query/problem.js';
import { NOT_IN_JSONB } from '../../../stores/postgres/compile/without-secrets.js';
import { type Cell, columnOf } from '../../../stores/postgres/write/cells.js';
import { findRows } from '../../../stores/postgres/write/find-rows.js';
import type { ChangedRow } from '../../../stores/postgres/write/statements.js';
import { DEEPEST, respelt, type Tagged, tagged } from './json-numbers.js';
import { ApplicationError } from './refusals.js';

type Members = Record<string, Tagged>;

/** The keys that tell a list's elements apart, tagged. */
const IDENTITIES = ['id', 'uuid', 'key', 'code', 'name'].map((key) => `s${key}`);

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

function identityOf(item: Tagged, key: string): Tagged | undefined {
  return isObject(item) && typeof item[key] === 'string' ? item[key] : undefined;
}

/** Where an element is in the edited list, going by the first key of `IDENTITIES` that it has. */
function placeOfEdited(seen: Tagged, old: readonly Tagged[], next: readonly Tagged[]): number {
  const key = IDENTITIES.find((one) => identityOf(seen, one) !== undefined);
  if (key === undefined) return -1;
  const isIt = (item: Tagged): boolean => identityOf(item, key) === identityOf(seen, key);
  return [old, next].every((list) => list.filter(isIt).length === 1) ? next.findIndex(isIt) : -1;
}

/**
 * An element keeps its secrets if it is unchanged or keeps its identity, wherever it moves. One that is removed takes
 * them along. Its place says nothing, since a new element may have taken that.
 */
function restoreList(next: readonly Tagged[], old: readonly Tagged[], paths: readonly SecretPath[]): Tagged[] {
  const visible = old.map((whole) => shown(whole, paths));
  const restored = new Map<number, Tagged>();
  const lost: Tagged[] = [];
  for (const [index, whole] of old.entries()) {
    const seen = visible[index] ?? null;
    const same = next.findIndex((item, at) => !restored.has(at) && isDeepStrictEqual(item, seen));
    const at = same < 0 ? placeOfEdited(seen, visible, next) : same;
    if (at < 0) lost.push(whole);
    else restored.set(at, restore(next[at] ?? null, whole, paths));
  }
  // A new element may be a lost one that was edited. Of two that look alike, either may be the one that was removed.
  const hasTwin = (whole: Tagged): boolean =>
    next.some((item) => isDeepStrictEqual(item, shown(whole, paths))) &&
    old.some((other) => hasSecret(other, paths) && isDeepStrictEqual(shown(other, paths), shown(whole, paths)));
  const hasNew = restored.size < next.length;
  if (lost.some((whole) => (hasNew && hasSecret(whole, paths)) || hasTwin(whole))) throw new NoPlace();
  return next.map((item, at) => restored.get(at) ?? item);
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

/** Such a character is shown as U+FFFD, so an edit would write that in its place. */
function requireShownAsStored({ name }: Field, stored: string): void {
  if (!new RegExp(NOT_IN_JSONB, 'i').test(stored.replaceAll('\\\\', '\\u005c'))) return;
  const detail = `${quote(name)} holds a character that cannot be shown, so an edit would lose it.`;
  const cause = new Problem(400, 'invalid_value', detail, { pointer: toPointer(['values', name]) });
  throw new ApplicationError(detail, { cause });
}

function restoredCell(field: Field, cell: Cell, stored: string): Cell {
  try {
    if ([cell ?? '', stored].some((json) => nestsDeeperThan(DEEPEST, json))) throw new NoPlace();
    requireShownAsStored(field, stored);
    const restored = restore(tagged(cell ?? 'null'), tagged(stored), secretPathsOf(field) ?? []);
    return cell === null ? null : respelt(restored, null);
  } catch (error) {
    if (!(error instanceof NoPlace)) throw error;
    const cause = new Problem(
      400,
      'invalid_value',
      `${quote(field.name)} holds secrets, and this value leaves them no sure place.`,
      {
        pointer: toPointer(['values', field.name]),
        hint: 'Keep its objects and lists. In a list, add and remove elements in separate saves. An element with a secret can be changed only if it keeps an `id`, `uuid`, `key`, `code` or `name` of its own.',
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
