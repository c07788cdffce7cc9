import { asValues, type Value, type Values } from './exact-json.js';
import { canonicalText } from './exact-text.js';

export interface PathStep {
  /** A key, or what an item of a list is called. */
  readonly name: string;
  readonly isItem?: true;
  /** What the step leads to, if that is an object. */
  readonly part?: Values;
}

/** One setting that differs. A side is undefined where the setting is absent. */
export interface Difference {
  readonly path: readonly PathStep[];
  readonly before?: Value;
  readonly after?: Value;
}

/** The keys that tell the items of a list apart. The first that an item has is its name. */
const NAMING_KEYS = ['relation', 'resource', 'name', 'label', 'field', 'property'];

/** The ways to name the items of a list, best first. */
const NAMINGS = [false, true].flatMap((mayRepeat) =>
  [['name'], ['label'], NAMING_KEYS].map((keys) => [keys, mayRepeat] as const),
);

/** A filter or a sort reads as one sentence, so it is compared whole. */
function isWhole(path: readonly PathStep[], value: Value | undefined): boolean {
  const last = path.at(-1);
  return (last?.name === 'sort' && !last.isItem) || Array.isArray(asValues(value)?.expressions);
}

/** A list's items by name, if they all have one. With `mayRepeat`, the second of one name is `name (2)`. */
function itemsByName(list: Value, keys: readonly string[], mayRepeat: boolean): Map<string, Value> | undefined {
  if (!Array.isArray(list)) return undefined;
  const items = new Map<string, Value>();
  const counts = new Map<string, number>();
  for (const item of list as readonly Value[]) {
    const name = keys.map((key) => asValues(item)?.[key]).find((one) => typeof one === 'string');
    if (name === undefined || (items.has(name) && !mayRepeat)) return undefined;
    let [count, free] = [counts.get(name) ?? 1, name];
    while (items.has(free)) free = `${name} (${++count})`;
    counts.set(name, count);
    items.set(free, item);
  }
  return items;
}

function between(
  old: ReadonlyMap<string, Value | undefined>,
  now: ReadonlyMap<string, Value | undefined>,
  path: readonly PathStep[],
  isItem?: true,
): Difference[] {
  return [...new Set([...now.keys(), ...old.keys()])].flatMap((name) => {
    const [before, after] = [old.get(name), now.get(name)];
    const found = differencesBetween(before, after, [...path, { name, isItem, part: asValues(after ?? before) }]);
    // The path has the name of an item that came or went, so the key that holds it would only say it again.
    const saysName = (one: Difference): boolean =>
      one.path.length === path.length + 2 && (one.before ?? one.after) === name;
    const repeat = isItem && (!before || !after) && found.length > 1 ? found.find(saysName) : undefined;
    return found.filter((one) => one !== repeat);
  });
}

function betweenLists(before: Value, after: Value, path: readonly PathStep[]): Difference[] | undefined {
  for (const [keys, mayRepeat] of NAMINGS) {
    const [old, now] = [itemsByName(before, keys, mayRepeat), itemsByName(after, keys, mayRepeat)];
    if (!old || !now || old.size + now.size === 0) continue;
    const [was, is] = [[...old.keys()], [...now.keys()]];
    const kept = is.filter((name) => old.has(name));
    const isMoved = was.filter((name) => now.has(name)).some((name, index) => name !== kept[index]);
    const order = isMoved ? [{ path: [...path, { name: 'order' }], before: was, after: is }] : [];
    return [...order, ...between(old, now, path, true)];
  }
  return undefined;
}

/** Compares two definitions setting by setting. The items of a list are matched by name, not by position. */
export function differencesBetween(
  before: Value | undefined,
  after: Value | undefined,
  path: readonly PathStep[] = [],
): Difference[] {
  if (canonicalText(before) === canonicalText(after)) return [];
  const whole = [{ path, before, after }];
  if (isWhole(path, before) || isWhole(path, after)) return whole;
  const [old, now] = [before, after].map((side) => asValues(side === undefined ? {} : side));
  const parts =
    old && now
      ? between(new Map(Object.entries(old)), new Map(Object.entries(now)), path)
      : betweenLists(before ?? [], after ?? [], path);
  return parts?.length ? parts : whole;
}
