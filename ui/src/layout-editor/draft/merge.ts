import { identityOf, isList, isPlain, isSame, keysIn, valueAt } from './json';

/** Two changes that cannot both be kept. */
export const CLASH = Symbol('clash');

/** Half of one person's filter with half of another's would be what neither meant. */
const WHOLE = ['filter_group', 'format', 'sort'];

type List = readonly unknown[];

const hasRepeats = (names: readonly string[]): boolean => new Set(names).size < names.length;

function keepsOrder(names: readonly string[], before: readonly string[]): boolean {
  return isSame(
    names.filter((name) => before.includes(name)),
    before.filter((name) => names.includes(name)),
  );
}

/** The order of the side that changed it, with what the other side added, each after the item that it followed. */
function mergeOrder(mine: string[], before: string[], theirs: string[]): string[] | undefined {
  const [leading, other] = keepsOrder(theirs, before) ? [mine, theirs] : [theirs, mine];
  if (!keepsOrder(other, before) || [mine, before, theirs].some(hasRepeats)) return undefined;
  const order = [...leading];
  for (const [at, name] of other.entries()) {
    if (!order.includes(name)) order.splice(order.indexOf(other[at - 1] ?? '') + 1, 0, name);
  }
  return [...new Set([...order, ...before])];
}

function mergeLists(mine: List, before: List, theirs: List): unknown {
  const order = mergeOrder(mine.map(identityOf), before.map(identityOf), theirs.map(identityOf));
  if (!order) return CLASH;
  const named = (list: List, name: string): unknown => list.find((item) => identityOf(item) === name);
  const isGone = (name: string): boolean => !named(mine, name) && !named(theirs, name);
  const hasNew = (list: List): boolean => list.some((item) => !named(before, identityOf(item)));
  // Both may have renamed one section, which would otherwise come out as two.
  if (before.some(isPlain) && order.some(isGone) && hasNew(mine) && hasNew(theirs)) return CLASH;
  const items = order.map((name) => merge(named(mine, name), named(before, name), named(theirs, name)));
  // Both may have moved one field, each to another section.
  const members = items.flatMap((item) => [valueAt(item, ['fields']), valueAt(item, ['items'])].filter(isList).flat());
  return items.includes(CLASH) || hasRepeats(members.map(identityOf))
    ? CLASH
    : items.filter((item) => item !== undefined);
}

/** Both people's changes to a value, or `CLASH`. */
export function merge(mine: unknown, before: unknown, theirs: unknown, key = ''): unknown {
  if (isSame(mine, before)) return theirs;
  if (isSame(theirs, before) || isSame(mine, theirs)) return mine;
  if (WHOLE.includes(key)) return CLASH;
  if (isList(mine) && isList(before) && isList(theirs)) return mergeLists(mine, before, theirs);
  if (!isPlain(mine) || !isPlain(before) || !isPlain(theirs)) return CLASH;
  const parts = keysIn(mine, before, theirs).map(
    (name) => [name, merge(valueAt(mine, [name]), valueAt(before, [name]), valueAt(theirs, [name]), name)] as const,
  );
  return parts.some(([, part]) => part === CLASH)
    ? CLASH
    : Object.fromEntries(parts.filter(([, part]) => part !== undefined));
}
