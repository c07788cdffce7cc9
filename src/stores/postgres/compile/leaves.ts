import type { Field } from '../../../catalog/model.js';
import type { Comparison, Predicate, TextMatch } from '../../../catalog/resolve/predicate.js';
import type { HomeObjects } from '../../../db/home-objects.js';
import { join, raw, type Sql, sql } from '../../../db/sql.js';
import { isDecimal } from '../../../query/scalars.js';
import { bound, jsonAt, keyOf, shown, type Typed } from './expressions.js';
import type { Row } from './from-clause.js';
import { hasWord, likeLiteral } from './words.js';

export type Leaf = Extract<Predicate, { subject: unknown }>;

const COMPARISONS: Readonly<Record<Comparison, Sql>> = { gt: raw('>'), gte: raw('>='), lt: raw('<'), lte: raw('<=') };
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

function isJsonNumber(text: string): boolean {
  return JSON_NUMBER.test(text) && isDecimal(text);
}

function pattern(match: TextMatch, text: string): string {
  const literal = likeLiteral(text);
  return `${match === 'starts_with' ? '' : '%'}${literal}${match === 'ends_with' ? '' : '%'}`;
}

function isAnyOf({ sql: expression, type }: Typed, values: readonly unknown[]): Sql {
  return values.length === 1
    ? sql`${expression} = ${bound(values[0], type)}`
    : sql`${expression} = ANY(${bound(values, `${type}[]`)})`;
}

function matchesInAnyCase(text: Sql, patterns: readonly string[], home: HomeObjects): Sql {
  const list = bound(patterns, 'text[]');
  // ILIKE can use the application's own trigram indexes, but in a database with the C locale it knows only ASCII.
  if (patterns.some((value) => /\P{ASCII}/u.test(value))) {
    return sql`${home.lowercase(text)} LIKE ANY(ARRAY(SELECT ${home.lowercase(raw('p'))} FROM unnest(${list}) p))`;
  }
  // ILIKE refuses a column whose own collation is nondeterministic.
  const plain = sql`${text} COLLATE pg_catalog."default"`;
  return patterns.length === 1 ? sql`${plain} ILIKE ${bound(patterns[0], 'text')}` : sql`${plain} ILIKE ANY(${list})`;
}

function matchesText(text: Sql, match: TextMatch, values: readonly string[], home: HomeObjects): Sql {
  return matchesInAnyCase(
    text,
    values.map((value) => pattern(match, value)),
    home,
  );
}

/**
 * JSON has no schema, and values from a URL are all text, so a value matches in any JSON type that it can be read as.
 */
function compileJsonLeaf(leaf: Leaf, alias: string, home: HomeObjects): Sql {
  const json = jsonAt(leaf.subject, alias);
  const text = sql`(${json} #>> '{}')`;
  const string = sql`(CASE WHEN jsonb_typeof(${json}) = 'string' THEN ${text} END)`;
  switch (leaf.kind) {
    case 'present':
      return sql`${json} IS NOT NULL`;
    case 'equals': {
      const bare = leaf.values.filter((value) => isJsonNumber(value) || value === 'true' || value === 'false');
      return isAnyOf({ sql: json, type: 'jsonb' }, [...leaf.values.map((value) => JSON.stringify(value)), ...bare]);
    }
    case 'compare': {
      const operator = COMPARISONS[leaf.comparison];
      if (!isJsonNumber(leaf.value)) return sql`${string} COLLATE "C" ${operator} ${bound(leaf.value, 'text')}`;
      const number = sql`(CASE WHEN ${text} ~ '^-?(0|[1-9][0-9]*)([.][0-9]+)?$' THEN ${text}::numeric END)`;
      return sql`${number} ${operator} ${bound(leaf.value, 'numeric')}`;
    }
    case 'text':
      return matchesText(string, leaf.match, leaf.values, home);
    case 'word':
      return hasWord(string, leaf.word, home);
    case 'pattern':
    case 'includes':
    case 'range':
      throw new Error(`${leaf.kind} does not apply inside JSON.`);
  }
}

/** A number that a column cannot hold is no error: it equals nothing there. */
function fitsIn(type: string): (value: string) => boolean {
  return (value) => {
    const number = Number(value);
    if (type === 'smallint') return number >= -(2 ** 15) && number < 2 ** 15;
    if (type === 'integer') return number >= -(2 ** 31) && number < 2 ** 31;
    if (type !== 'real' || number === 0 || !Number.isFinite(number)) return true;
    return Math.fround(number) !== 0 && Number.isFinite(Math.fround(number));
  };
}

/**
 * Casts to text that LIKE accepts. The collation is replaced only where it may be nondeterministic, so that indexes
 * still apply. That includes computed fields, since a function's result keeps its argument's collation.
 */
function asText({ source }: Field, expression: Sql): Sql {
  const mayBeRefused = source.kind !== 'column' || source.nondeterministic;
  return mayBeRefused ? sql`(${expression}::text COLLATE pg_catalog."default")` : sql`${expression}::text`;
}

/** A test of one value. It may come out NULL, which the caller must treat as false. */
export function compileLeaf(leaf: Leaf, { alias, from: { home } }: Row): Sql {
  const { field, path } = leaf.subject;
  if (path) return compileJsonLeaf(leaf, alias, home);
  const { sql: expression, type: own } = shown(field, alias);
  const type = field.type === 'integer' ? 'bigint' : own;
  switch (leaf.kind) {
    case 'present':
      return sql`${expression} IS NOT NULL`;
    case 'equals':
      return isAnyOf({ sql: expression, type }, leaf.values.filter(fitsIn(type)));
    case 'compare':
      return sql`${expression} ${COMPARISONS[leaf.comparison]} ${bound(leaf.value, fitsIn(type)(leaf.value) ? type : 'float8')}`;
    case 'range': {
      const from = leaf.from === undefined ? [] : [sql`${expression} >= ${bound(leaf.from, type)}`];
      const to = leaf.to === undefined ? [] : [sql`${expression} < ${bound(leaf.to, type)}`];
      return sql`(${join([...from, ...to], ' AND ')})`;
    }
    case 'text':
      return matchesText(asText(field, expression), leaf.match, leaf.values, home);
    case 'pattern':
      return leaf.ignoreCase
        ? matchesInAnyCase(asText(field, expression), [leaf.pattern], home)
        : sql`${expression}::text COLLATE pg_catalog."default" LIKE ${bound(leaf.pattern, 'text')}`;
    case 'word':
      return hasWord(asText(field, expression), leaf.word, home);
    case 'includes': {
      const values = leaf.values.filter(fitsIn(type.replace(/\[\]$/, '')));
      if (leaf.all && values.length < leaf.values.length) return raw('FALSE');
      return sql`${expression}::${raw(type)} ${raw(leaf.all ? '@>' : '&&')} ${bound(values, type)}`;
    }
  }
}

/** One array is bound for each key column, so the number of keys has no limit. */
export function keyArrays(key: readonly Typed[], keys: readonly (readonly string[])[]): Sql {
  return join(
    key.map(({ type }, index) =>
      bound(
        keys.map((parts) => parts[index]),
        `${type}[]`,
      ),
    ),
  );
}

export function compileKeys(keys: readonly (readonly string[])[], row: Row): Sql {
  const key = keyOf(row);
  if (key.length === 1 || keys.length === 1) {
    return sql`(${join(
      key.map((part, index) =>
        isAnyOf(
          part,
          keys.map((parts) => parts[index]),
        ),
      ),
      ' AND ',
    )})`;
  }
  return sql`(${join(key.map((part) => part.sql))}) IN (SELECT * FROM unnest(${keyArrays(key, keys)}))`;
}
