import type { Comparison, Predicate, Subject, TextMatch } from '../../catalog/resolve/predicate.js';
import { ExactNumber, textOf, type Value } from '../../query/exact-json.js';
import { decimalKey } from '../../query/decimals.js';
import { fold, lowercase } from '../values/fold.js';
import { fitsRuns, parseLike } from '../values/like.js';
import { compareKeys, sortKey } from '../values/sort-key.js';
import { isList, isNumber } from '../values/to-value.js';

type Leaf = Extract<Predicate, { subject: unknown }>;
/** A test of a value that is not NULL. */
type Test = (value: Value) => boolean;

/** A row's values, by the names of their fields. */
export type MemoryRow = ReadonlyMap<string, Value>;

const HOLDS: Readonly<Record<Comparison, (sign: number) => boolean>> = {
  gt: (sign) => sign > 0,
  gte: (sign) => sign >= 0,
  lt: (sign) => sign < 0,
  lte: (sign) => sign <= 0,
};
const METHODS = { contains: 'includes', starts_with: 'startsWith', ends_with: 'endsWith' } as const;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d{1,3})?$/i;
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

function step(value: Value, name: string): Value {
  if (isList(value)) return /^-?\d+$/.test(name) ? (value.at(Number(name)) ?? null) : null;
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return null;
  return Object.hasOwn(value, name) ? (value[name] ?? null) : null;
}

export function valueAt({ field, path = [] }: Subject, row: MemoryRow): Value {
  return path.reduce(step, row.get(field.name) ?? null);
}

function textTest(match: TextMatch, values: readonly string[], plain: (text: string) => string): Test {
  const wanted = values.map(plain);
  return (value) => {
    const text = typeof value === 'string' ? plain(value) : undefined;
    return wanted.some((part) => text?.[METHODS[match]](part));
  };
}

/** JSON has no schema, so a value matches in any JSON type that it can be read as. */
function jsonTest(leaf: Extract<Leaf, { kind: 'equals' | 'compare' }>): Test {
  if (leaf.kind === 'equals') {
    const texts = new Set(leaf.values);
    const numbers = new Set(leaf.values.filter((text) => JSON_NUMBER.test(text)).map(decimalKey));
    return (value) =>
      isNumber(value) ? numbers.has(decimalKey(textOf(value))) : typeof value !== 'object' && texts.has(String(value));
  }
  const holds = HOLDS[leaf.comparison];
  if (!JSON_NUMBER.test(leaf.value))
    return (value) => typeof value === 'string' && holds(compareKeys(value, leaf.value));
  const bound = decimalKey(leaf.value) ?? null;
  return (value) =>
    (isNumber(value) || (typeof value === 'string' && PLAIN_NUMBER.test(value))) &&
    holds(compareKeys(decimalKey(textOf(value)) ?? null, bound));
}

function testOf(leaf: Leaf): Test {
  const { field, path } = leaf.subject;
  if (path && (leaf.kind === 'equals' || leaf.kind === 'compare')) return jsonTest(leaf);
  const keyOf = (value: Value): string => sortKey(field, textOf(value));
  const compare = (comparison: Comparison, text: string | undefined): Test => {
    const bound = text === undefined ? undefined : keyOf(text);
    return (value) => bound === undefined || HOLDS[comparison](compareKeys(keyOf(value), bound));
  };
  switch (leaf.kind) {
    case 'present':
      return () => true;
    case 'equals': {
      const wanted = new Set(leaf.values.map(keyOf));
      return (value) => wanted.has(keyOf(value));
    }
    case 'compare':
      return compare(leaf.comparison, leaf.value);
    case 'range': {
      const [from, to] = [compare('gte', leaf.from), compare('lt', leaf.to)];
      return (value) => from(value) && to(value);
    }
    case 'text':
      return textTest(leaf.match, leaf.values, lowercase);
    case 'pattern': {
      const plain = leaf.ignoreCase ? lowercase : String;
      const runs = parseLike(plain(leaf.pattern));
      return (value) => fitsRuns(runs, plain(textOf(value)));
    }
    case 'word':
      return textTest('contains', [leaf.word], fold);
    case 'includes': {
      const wanted = leaf.values.map(keyOf);
      return (value) => {
        const held = new Set((isList(value) ? value : []).filter((item) => item !== null).map(keyOf));
        return wanted[leaf.all ? 'every' : 'some']((key) => held.has(key));
      };
    }
  }
}

export function leafTest(leaf: Leaf): (row: MemoryRow) => boolean {
  const test = testOf(leaf);
  return (row) => {
    const value = valueAt(leaf.subject, row);
    return value !== null && test(value);
  };
}
