import type { Direction } from '../../query/ast.js';
import type { Field, Relation, Resource, RuleStep, SqlParts, TableName } from '../model.js';

/** One step through a relation. Related rows outside `scope` do not exist. */
export interface Hop {
  readonly relation: Relation;
  readonly target: Resource;
  readonly scope: Predicate;
  /** Set when the related rows were fetched from elsewhere, and are joined in place of the target's table. */
  readonly carried?: CarriedRows;
}

/** Rows that are bound to a statement, one for each of the values that `fields` may hold. */
export interface CarriedRows {
  /** Of the row that the hop starts from. */
  readonly fields: readonly Field[];
  readonly links: readonly (readonly string[])[];
  /** Each has one value for each link. */
  readonly columns: readonly {
    readonly name: string;
    readonly sqlType: string;
    readonly values: readonly (string | null)[];
  }[];
}

/** A field of the row at hand or, with `path`, a value inside its JSON. */
export interface Subject {
  readonly field: Field;
  readonly path?: readonly string[];
  /**
   * For a column that is shown. A store may then give a `Cut` in place of a large value, with its `start` or its
   * `version`. With `end` it may give the last characters alone, which are all that a mask needs.
   */
  readonly cut?: 'start' | 'version' | 'end';
  /** For a column of bytes: only these are wanted. See `sliceOf`. */
  readonly slice?: { readonly start: number; readonly length: number; readonly digest?: true };
}

/** A segment's stored members: key columns `k0…`, and the values `s0…` of the operands that `carries` names. */
export interface MemberSet {
  readonly segment: string;
  readonly table: TableName;
  /** Null for a column that cannot stand in for its operand. */
  readonly carries: readonly (string | null)[];
  /** The columns, such as `k0` or `s1`, whose values are exact but which the home would sort unlike their source. */
  readonly unordered?: readonly string[];
  /**
   * Set when the table reflects every commit so far. `met` is the base scope, which every member is then known to meet.
   */
  readonly current?: { readonly met: Predicate };
  /** For a source apart: a condition on membership of other sets alone, which the home tests on these members. */
  readonly also?: Predicate;
  /** For a source apart: a subquery of `count` keys that were sent there, which stands in for the table. */
  readonly sent?: { readonly rows: SqlParts; readonly count: number };
}

export type Comparison = 'gt' | 'gte' | 'lt' | 'lte';
export type TextMatch = 'contains' | 'starts_with' | 'ends_with';

/**
 * A filter with its names looked up and its values checked. The logic is two-valued: a test of NULL is false, and `not`
 * is the exact complement. Values are canonical text, in the form that the API uses.
 */
export type Predicate =
  | { readonly kind: 'and' | 'or'; readonly conditions: readonly Predicate[] }
  | { readonly kind: 'not'; readonly condition: Predicate }
  | { readonly kind: 'related'; readonly hop: Hop; readonly condition: Predicate }
  | { readonly kind: 'present'; readonly subject: Subject }
  | { readonly kind: 'equals'; readonly subject: Subject; readonly values: readonly string[] }
  | { readonly kind: 'compare'; readonly subject: Subject; readonly comparison: Comparison; readonly value: string }
  | { readonly kind: 'text'; readonly subject: Subject; readonly match: TextMatch; readonly values: readonly string[] }
  /** The whole text fits a pattern of SQL's LIKE: `%` is any text, `_` one character, and `\` escapes. */
  | { readonly kind: 'pattern'; readonly subject: Subject; readonly pattern: string; readonly ignoreCase: boolean }
  /** The word occurs in the text, ignoring case and accents. */
  | { readonly kind: 'word'; readonly subject: Subject; readonly word: string }
  | { readonly kind: 'includes'; readonly subject: Subject; readonly all: boolean; readonly values: readonly string[] }
  /** From `from` inclusive to `to` exclusive. `moving` marks bounds that depend on the current time. */
  | {
      readonly kind: 'range';
      readonly subject: Subject;
      readonly from?: string;
      readonly to?: string;
      readonly moving: boolean;
    }
  /** The row's key is one of these. */
  | { readonly kind: 'keys'; readonly keys: readonly (readonly string[])[] }
  /** The fields, taken together, are one of these lists of values, which may be very many. */
  | { readonly kind: 'among'; readonly fields: readonly Field[]; readonly values: readonly (readonly string[])[] }
  | { readonly kind: 'member'; readonly set: MemberSet }
  | { readonly kind: 'subquery'; readonly step: Extract<RuleStep, { kind: 'subquery' }> };

export interface Case {
  readonly value: string | boolean;
  readonly when: Predicate;
}

/** A value to show or sort by, reached through to-one relations. It is NULL where a hop finds no row. */
export type Operand = { readonly hops: readonly Hop[] } & (
  | { readonly kind: 'subject'; readonly subject: Subject }
  /** A virtual property: the value of the first case that holds. It sorts in the order of its cases. */
  | { readonly kind: 'cases'; readonly cases: readonly Case[] }
);

export interface OrderTerm {
  readonly operand: Operand;
  readonly direction: Direction;
}

export const ALWAYS: Predicate = { kind: 'and', conditions: [] };
export const NEVER: Predicate = { kind: 'or', conditions: [] };

export function isAlways(condition: Predicate): boolean {
  return condition.kind === 'and' && condition.conditions.length === 0;
}

function combine(kind: 'and' | 'or', parts: readonly Predicate[]): Predicate {
  const conditions = parts.flatMap((part) => (part.kind === kind ? part.conditions : [part]));
  const [only] = conditions;
  return only && conditions.length === 1 ? only : { kind, conditions };
}

export function allOf(conditions: readonly Predicate[]): Predicate {
  return combine('and', conditions);
}

/** The parts of a condition that must all hold. */
export function conjunctsOf(condition: Predicate): readonly Predicate[] {
  return condition.kind === 'and' ? condition.conditions : [condition];
}

export function anyOf(conditions: readonly Predicate[]): Predicate {
  return combine('or', conditions);
}

export function not(condition: Predicate): Predicate {
  return condition.kind === 'not' ? condition.condition : { kind: 'not', condition };
}

/** Holds when the row at the end of `hops` exists and meets `condition`. */
export function through(hops: readonly Hop[], condition: Predicate): Predicate {
  return hops.reduceRight<Predicate>((inner, hop) => ({ kind: 'related', hop, condition: inner }), condition);
}

/** What the row that a polymorphic reference starts from has to meet. */
export function typeTest({ owning, polymorphic }: Relation): Predicate {
  if (!polymorphic || !owning) return ALWAYS;
  return { kind: 'equals', subject: { field: polymorphic.field }, values: polymorphic.types };
}

export function fieldOperand(field: Field, hops: readonly Hop[] = []): Operand {
  return { kind: 'subject', hops, subject: { field } };
}

/** A condition and every condition inside it, the scopes of its hops included. */
export function* partsOf(condition: Predicate): Generator<Predicate> {
  yield condition;
  if ('conditions' in condition) for (const part of condition.conditions) yield* partsOf(part);
  if ('hop' in condition) yield* partsOf(condition.hop.scope);
  if ('condition' in condition) yield* partsOf(condition.condition);
}

/** Whether a condition reads only the fields of the row at hand. */
export function testsOwnValues(condition: Predicate): boolean {
  return [...partsOf(condition)].every((part) => 'subject' in part || 'conditions' in part || part.kind === 'not');
}
