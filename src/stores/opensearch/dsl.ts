import type { Predicate } from '../../catalog/resolve/predicate.js';
import type { Direction } from '../../query/ast.js';

/** A piece of the query DSL. Only what OpenSearch 2 and Elasticsearch 8 share is used. */
export type Dsl = Readonly<Record<string, unknown>>;

export type Atom = Exclude<Predicate, { kind: 'and' | 'or' | 'not' }>;

export const EVERYTHING: Dsl = { match_all: {} };
export const NOTHING: Dsl = { match_none: {} };

export function every(parts: readonly Dsl[]): Dsl {
  return parts.length > 1 ? { bool: { filter: parts } } : (parts[0] ?? EVERYTHING);
}

export function some(parts: readonly Dsl[]): Dsl {
  return parts.length > 1 ? { bool: { should: parts, minimum_should_match: 1 } } : (parts[0] ?? NOTHING);
}

/** A test of a missing field matches nothing, so this is the exact complement, NULLs included. */
export function except(part: Dsl): Dsl {
  return { bool: { must_not: part } };
}

export function exists(field: string): Dsl {
  return { exists: { field } };
}

export function terms(field: string, values: readonly unknown[]): Dsl {
  return values.length > 0 ? { terms: { [field]: values } } : NOTHING;
}

/** NULLs go where PostgreSQL puts them. */
export function sortBy(field: string, direction: Direction): Dsl {
  return { [field]: { order: direction, missing: direction === 'asc' ? '_last' : '_first' } };
}

export function compileLogic(condition: Predicate, atom: (condition: Atom) => Dsl): Dsl {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return (condition.kind === 'and' ? every : some)(condition.conditions.map((part) => compileLogic(part, atom)));
    case 'not':
      return except(compileLogic(condition.condition, atom));
    default:
      return atom(condition);
  }
}
