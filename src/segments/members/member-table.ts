import { allOf, type Predicate } from '../../catalog/resolve/predicate.js';
import { EMPTY, identifier, join, type Sql, sql } from '../../db/sql.js';
import { native, numbered, sameKey } from '../../stores/postgres/compile/expressions.js';
import { select } from '../../stores/postgres/compile/list.js';
import { carriedValue, sameStoredKey, storedKey } from '../../stores/postgres/compile/member-columns.js';
import { sortValue } from '../../stores/postgres/compile/operands.js';
import type { Blueprint } from '../planning/blueprint.js';

function columns(prefix: string, count: number, alias: readonly string[]): Sql[] {
  return Array.from({ length: count }, (_, index) => identifier(...alias, `${prefix}${index}`));
}

/** A member table's key columns, `k0…`. */
export function keyNames({ segment }: Blueprint, ...alias: string[]): Sql[] {
  return columns('k', segment.resource.key.length, alias);
}

/** A member table's carried columns, `s0…`. */
export function carriedNames({ carried }: Blueprint, ...alias: string[]): Sql[] {
  return columns('s', carried.length, alias);
}

/** The keys of the application's rows that `alias` holds, as a member table stores them. */
export function storedKeys({ segment }: Blueprint, alias: string): Sql[] {
  return numbered(
    'k',
    segment.resource.key.map((field, index) => storedKey(field, identifier(alias, `k${index}`))),
  );
}

export function keysMatch(blueprint: Blueprint, left: string, right: string): Sql {
  const { key, apart } = blueprint.segment.resource;
  const tests = key.map((field, index) => {
    const [ours, theirs] = [identifier(left, `k${index}`), identifier(right, `k${index}`)];
    // The home knows nothing of the types of a source apart, so there a key that is spelled another way is another key.
    return apart ? sql`${ours} = ${theirs}` : sameStoredKey(field, ours, theirs);
  });
  return sql`(${join(tests, ' AND ')})`;
}

/** The key of a row in a full join of two member tables. `USING` would look for each type's `=` on the search path. */
export function eitherKey(blueprint: Blueprint, left: string, right: string): Sql {
  const others = keyNames(blueprint, right);
  return join(
    numbered(
      'k',
      keyNames(blueprint, left).map((name, index) => sql`coalesce(${name}, ${others[index]})`),
    ),
  );
}

/**
 * Selects what a member table should hold: the key and the carried values of each row that meets the rule. `among` adds
 * conditions. With `keyFrom`, only the row whose key that alias holds is tested.
 */
export function selectMembers(blueprint: Blueprint, among: readonly Predicate[], keyFrom?: string): Sql {
  const { resource } = blueprint.segment;
  const keyed = resource.key
    .filter(({ nullable }) => nullable)
    .map((field): Predicate => ({ kind: 'present', subject: { field } }));
  const { from, where } = select(
    { resource, where: allOf([blueprint.where, ...among, ...keyed]) },
    keyFrom === undefined && !among.some(({ kind }) => kind === 'keys') ? 'most' : 'some',
  );
  const key = numbered(
    'k',
    resource.key.map((field) => storedKey(field, native(field, from.root.alias).sql)),
  );
  const carried = numbered(
    's',
    blueprint.carried.map((operand) => carriedValue(operand, sortValue(operand, from.root))),
  );
  const one = keyFrom === undefined ? EMPTY : sql` AND ${sameKey(from.root, keyFrom)} LIMIT 1`;
  return sql`SELECT ${join([...key, ...carried])} FROM ${from.toSql()} WHERE ${where}${one}`;
}
