import type { Field } from '../../../catalog/model.js';
import type { Comparison, Predicate, TextMatch } from '../../../catalog/resolve/predicate.js';
import { USUAL_OPERATORS, zoneOf } from '../../../catalog/type-operators.js';
import type { HomeObjects } from '../../../db/home-objects.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import { isDecimal } from '../../../query/scalars.js';
import { clockAt } from '../../values/clocks.js';
import { comparedToInstant, equalsAny, isAnyInstant, operatorOf } from './compare.js';
import { bound, compared, equalTo, jsonAt, keyOf, readAs, shown, type Typed } from './expressions.js';
import type { Row } from './from-clause.js';
import { blaming } from './refused-value.js';
import { hasWord, likeLiteral } from './words.js';

export type Leaf = Extract<Predicate, { subject: unknown }>;

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

function isJsonNumber(text: string): boolean {
  return JSON_NUMBER.test(text) && isDecimal(text);
}

function pattern(match: TextMatch, text: string): string {
  const literal = likeLiteral(text);
  return `${match === 'starts_with' ? '' : '%'}${literal}${match === 'ends_with' ? '' : '%'}`;
}

function isAnyOf(value: Typed, values: readonly string[], bind = bound): Sql {
  if (value.zone) return isAnyInstant(value, value.zone, values);
  return values.length === 1
    ? equalTo(value, bind(values[0], value.type))
    : equalsAny(value, bind(values, `${value.type}[]`));
}

function isOrdered(value: Typed, comparison: Comparison, text: string, bind = bound): Sql {
  if (value.zone) return comparedToInstant(value, value.zone, comparison, text);
  const type = fitsIn(value.type)(text) ? value.type : 'float8';
  return sql`${value.sql} ${operatorOf(value, comparison)} ${bind(text, type)}`;
}

/** From `from`, included, to `to`, left out. A missing end is open. */
export function isInRange(field: Field, alias: string, from: string | undefined, to: string | undefined): Sql {
  const value = compared(field, alias);
  const after = from === undefined ? [] : [isOrdered(value, 'gte', from)];
  return sql`(${join([...after, ...(to === undefined ? [] : [isOrdered(value, 'lt', to)])], ' AND ')})`;
}

function matchesInAnyCase(text: Sql, patterns: readonly string[], home: HomeObjects): Sql {
  const list = bound(patterns, 'text[]');
  // ILIKE can use the application's own trigram indexes, but in a database with the C locale it knows only ASCII.
  if (patterns.some((value) => /\P{ASCII}/u.test(value))) {
    return sql`${home.lowercase(text)} LIKE ANY(ARRAY(SELECT ${home.lowercase(raw('p'))} FROM unnest(${list}) p))`;
  }
  // ILIKE refuses a column whose own collation is nondeterministic.
  const plain = sql`${text} COLLATE pg_catalog."default"`;
  const wanted = patterns.length === 1 ? bound(patterns[0], 'text') : sql`ANY(${list})`;
  if (!patterns.some((value) => /i/i.test(value))) return sql`${plain} ILIKE ${wanted}`;
  // In a Turkish locale, I is not the capital of i. In any other, the planner drops the second test.
  return sql`(${plain} ILIKE ${wanted} OR (lower('I') <> 'i' AND ${text} COLLATE pg_catalog."C" ILIKE ${wanted}))`;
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
      const operator = raw(USUAL_OPERATORS.order[leaf.comparison]);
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
export function fitsIn(type: string): (value: string) => boolean {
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

/** The extension `intarray` has operators of the same names, which refuse NULLs and make `smallint[]` ambiguous. */
function arrayOperator({ source }: Field, type: string, all: boolean): Sql {
  const schema = source.kind === 'column' && type === 'integer[]' ? source.arraySchema : undefined;
  return sql`OPERATOR(${schema ? identifier(schema) : raw('pg_catalog')}.${raw(all ? '@>' : '&&')})`;
}

/** A test of one value. It may come out NULL, which the caller must treat as false. */
export function compileLeaf(leaf: Leaf, { alias, from: { home } }: Row): Sql {
  const { field, path } = leaf.subject;
  if (path) return compileJsonLeaf(leaf, alias, home);
  const expression = shown(field, alias).sql;
  const value = { ...compared(field, alias), ...(field.type === 'integer' && { type: 'bigint' }) };
  const bind: typeof bound = (given, type) => blaming(bound(given, type), leaf.subject, type);
  switch (leaf.kind) {
    case 'present':
      // `IS NOT NULL` would fail for a composite value in which one attribute is NULL.
      return value.operators ? sql`${value.sql} IS DISTINCT FROM NULL` : sql`${expression} IS NOT NULL`;
    case 'equals':
      return isAnyOf(value, leaf.values.filter(fitsIn(value.type)), bind);
    case 'compare':
      return isOrdered(value, leaf.comparison, leaf.value, bind);
    case 'range':
      return isInRange(field, alias, leaf.from, leaf.to);
    case 'text':
      return matchesText(asText(field, expression), leaf.match, leaf.values, home);
    case 'pattern':
      return leaf.ignoreCase
        ? matchesInAnyCase(asText(field, expression), [leaf.pattern], home)
        : sql`${expression}::text COLLATE pg_catalog."default" LIKE ${bound(leaf.pattern, 'text')}`;
    case 'word':
      return hasWord(asText(field, expression), leaf.word, home, field.source.kind === 'column' && field.source.foldV1);
    case 'includes': {
      const { type } = value;
      const values = leaf.values.filter(fitsIn(type.replace(/\[\]$/, ''))).map((one) => clockAt(one, zoneOf(field)));
      if (leaf.all && values.length < leaf.values.length) return raw('FALSE');
      return sql`${value.sql}::${raw(type)} ${arrayOperator(field, type, leaf.all)} ${bind(values, type)}`;
    }
  }
}

/** One array is bound for each key column, so the number of keys has no limit. */
export function keyArrays(key: readonly Typed[], keys: readonly (readonly string[])[]): Sql {
  return join(
    key.map(({ type, zone }, index) =>
      bound(
        keys.map((parts) => clockAt(parts[index] ?? '', zone)),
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
          keys.map((parts) => parts[index] ?? ''),
        ),
      ),
      ' AND ',
    )})`;
  }
  if (key.every(({ operators }) => !operators)) {
    return sql`(${join(key.map((part) => part.sql))}) IN (SELECT * FROM unnest(${keyArrays(key, keys)}))`;
  }
  // `IN` would look for each type's `=` on the search path.
  const tests = key.map((part, index) => equalTo(part, readAs(part, identifier('given', `k${index}`))));
  const texts = keyArrays(
    key.map((part) => ({ sql: part.sql, type: 'text' })),
    keys,
  );
  const names = join(key.map((_, index) => identifier(`k${index}`)));
  return sql`EXISTS (SELECT FROM unnest(${texts}) given(${names}) WHERE ${join(tests, ' AND ')})`;
}
