import type { Operator as ForestOperator } from '@forestadmin/datasource-toolkit';
import type { DateTime } from 'luxon';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import type { Filter, Property, Scalar } from '../../../../query/ast.js';
import { isPlainDate } from '../../../../query/instants.js';
import type { FieldType, Operator } from '../../../../query/operators.js';
import { quote } from '../../../../query/problem.js';

/** One of Forest's conditions, with its names and values in our terms. */
export interface ForestLeaf {
  readonly property: Property;
  readonly type: FieldType;
  readonly values: readonly Scalar[];
  /** In the user's time zone. */
  readonly now: DateTime;
}

interface Translation {
  /** A column offers Forest's operator if it offers this one of ours. */
  readonly needs: Operator;
  readonly toFilter: (leaf: ForestLeaf) => Filter;
}

/** Forest allows `Match` on no type of column, so it needs no translation. */
export type Translated = Exclude<ForestOperator, 'Match'>;

const LARGEST_COUNT = 100_000;

const test = ({ property }: ForestLeaf, operator: Operator, ...values: Scalar[]): Filter => ({
  property,
  operator,
  values,
});
const both = (...expressions: Filter[]): Filter => ({ conditional: 'and', expressions });

function countOf({ values: [value] }: ForestLeaf): number {
  if (typeof value === 'number' && Number.isInteger(value) && Math.abs(value) <= LARGEST_COUNT) return value;
  throw invalidValue(`Expected a whole number up to ${LARGEST_COUNT}, not ${quote(String(value))}.`, undefined);
}

function same(operator: Operator, needs = operator): Translation {
  return { needs, toFilter: ({ property, values }) => ({ property, operator, values }) };
}

/**
 * A comparison operator. To find the previous period, Forest's charts compare a date column with the first or last
 * instant of a day, which is converted to a date here.
 */
function ordered(operator: 'gt' | 'gte' | 'lt' | 'lte', needs: Operator = operator): Translation {
  return {
    needs,
    toFilter(leaf) {
      const text = String(leaf.values[0]);
      if (leaf.type !== 'date' || isPlainDate(text) || text[10] !== 'T') return test(leaf, operator, ...leaf.values);
      const inclusive = operator.startsWith('g') ? 'gte' : text.includes('T00:00:00.000') ? 'lt' : 'lte';
      return test(leaf, inclusive, text.slice(0, 10));
    },
  };
}

/** A case-sensitive text operator. A `%` or `_` in the value is matched literally. */
function inCase(operator: 'like' | 'not_like', before: string, after: string): Translation {
  const literal = (value: Scalar): string => String(value).replace(/[\\%_]/g, '\\$&');
  const patterns = ({ values }: ForestLeaf): Scalar[] =>
    values.map((value) => (value === null ? null : before + literal(value) + after));
  return { needs: 'like', toFilter: (leaf) => test(leaf, operator, ...patterns(leaf)) };
}

const atLeast = (length: number): string => `${'_'.repeat(Math.max(0, length))}%`;
const period = (toFilter: Translation['toFilter']): Translation => ({ needs: 'within', toFilter });
const within = (name: string): Translation => period((leaf) => test(leaf, 'within', name));
const soFar = (name: string): Translation =>
  period((leaf) => both(test(leaf, 'within', name), test(leaf, 'within', 'past')));
const daysAgo = (leaf: ForestLeaf, days: number): Scalar => leaf.now.minus({ days }).toISODate();

function hoursAgo(operator: 'lt' | 'gt'): Translation {
  return period((leaf) => {
    const then = leaf.now.minus({ hours: countOf(leaf) });
    return test(leaf, operator, leaf.type === 'date' ? then.toISODate() : then.toISO());
  });
}

/** Every operator that Forest lets a column have, so that the agent rewrites and emulates none. */
export const OPERATORS: Readonly<Record<Translated, Translation>> = {
  Equal: same('eq'),
  In: same('eq'),
  NotEqual: same('not_eq'),
  NotIn: same('not_eq'),
  Missing: { needs: 'exist', toFilter: (leaf) => test(leaf, 'not_exist') },
  // As with Forest's own SQL data source, the empty text is both present and blank.
  Present: { needs: 'exist', toFilter: (leaf) => test(leaf, 'exist') },
  Blank: {
    needs: 'exist',
    toFilter: (leaf) => (leaf.type === 'text' ? test(leaf, 'eq', null, '') : test(leaf, 'not_exist')),
  },
  LessThan: ordered('lt'),
  LessThanOrEqual: ordered('lte'),
  GreaterThan: ordered('gt'),
  GreaterThanOrEqual: ordered('gte'),
  Contains: inCase('like', '%', '%'),
  NotContains: inCase('not_like', '%', '%'),
  StartsWith: inCase('like', '', '%'),
  EndsWith: inCase('like', '%', ''),
  IContains: same('contains'),
  NotIContains: same('not_contains'),
  IStartsWith: same('starts_with'),
  IEndsWith: same('ends_with'),
  Like: same('like'),
  ILike: same('ilike'),
  LongerThan: { needs: 'like', toFilter: (leaf) => test(leaf, 'like', atLeast(countOf(leaf) + 1)) },
  ShorterThan: {
    needs: 'like',
    toFilter: (leaf) => both(test(leaf, 'exist'), test(leaf, 'not_like', atLeast(countOf(leaf)))),
  },
  IncludesAll: same('includes_all'),
  IncludesNone: same('not_includes'),
  Before: ordered('lt', 'within'),
  After: ordered('gt', 'within'),
  BeforeXHoursAgo: hoursAgo('lt'),
  AfterXHoursAgo: hoursAgo('gt'),
  Past: within('past'),
  Future: within('future'),
  Today: within('today'),
  Yesterday: within('yesterday'),
  PreviousWeek: within('previous_week'),
  PreviousMonth: within('previous_month'),
  PreviousQuarter: within('previous_quarter'),
  PreviousYear: within('previous_year'),
  PreviousWeekToDate: soFar('this_week'),
  PreviousMonthToDate: soFar('this_month'),
  PreviousQuarterToDate: soFar('this_quarter'),
  PreviousYearToDate: soFar('this_year'),
  PreviousXDays: period((leaf) =>
    both(test(leaf, 'gte', daysAgo(leaf, countOf(leaf))), test(leaf, 'lt', daysAgo(leaf, 0))),
  ),
  PreviousXDaysToDate: period((leaf) =>
    both(test(leaf, 'gte', daysAgo(leaf, countOf(leaf))), test(leaf, 'within', 'past')),
  ),
};
