import type { MeasureFunction } from '../../query/aggregation.js';
import type { Resource } from '../model.js';
import type { MemberSet, Operand, Predicate } from './predicate.js';

/** The rows of a resource that meet a condition and, if `members` is given, belong to that segment. */
export interface Selection {
  readonly resource: Resource;
  readonly where: Predicate;
  readonly members?: MemberSet;
}

/**
 * NULLs are ignored, and with no other value the result is NULL, or 0 for `count`. A count is a number. A sum or an
 * average is decimal text, or a number for a `float` field. A minimum or a maximum is a value of its field.
 */
export type MeasureTerm =
  | { readonly function: 'count'; readonly operand?: Operand }
  | { readonly function: Exclude<MeasureFunction, 'count'>; readonly operand: Operand };

/** A row's place in an order: one text or NULL for each term. Only the store that gave it can read it. */
export type SortValues = readonly (string | null)[];
