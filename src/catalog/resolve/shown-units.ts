import { type FilterCondition, propertyName } from '../../query/ast.js';
import { CURRENCY_CODES } from '../../query/currencies.js';
import { ceilAt, floorAt, parseDecimal } from '../../query/decimals.js';
import type { Format } from '../../query/formats.js';
import type { PositiveOperator } from '../../query/operators.js';
import { below, quote } from '../../query/problem.js';
import { EXPECTED, isDecimal } from '../../query/scalars.js';
import {
  formatOfLayoutScale,
  movePoint,
  scalingCurrency,
  shiftOf,
  shownScaleOf,
  type UnitFormat,
  unitFormatOf,
} from '../../query/shown-values.js';
import type { Field, Resource } from '../model.js';
import { testSubject } from './comparisons.js';
import type { ResolveContext } from './context.js';
import { allOf, anyOf, type Comparison, NEVER, not, type Predicate, type Subject } from './predicate.js';
import { formatFor, formatOf } from './presentation.js';
import { findProperty, type Found } from './properties.js';
import { type Given, invalidValue, notNull } from './values.js';

/** Tests a subject with values in one stored unit. */
type Test = (operator: PositiveOperator, values: readonly Given[]) => Predicate;

/**
 * A layout never changes which rows a stored condition finds, since that may be a scope or an approval rule. One in a
 * request, which has a `pointer`, has to be in the unit that its sender now sees.
 */
function meantFormat(
  field: Field,
  owner: Resource,
  scale: FilterCondition['scale'],
  context: ResolveContext,
  pointer?: string,
): Format | undefined {
  const written = formatOfLayoutScale(scale);
  if (written)
    return pointer !== undefined && context.layouts
      ? formatOf(field, owner, context)
      : formatFor(written, owner, context);
  const own = formatOf(field, owner, { ...context, layouts: undefined });
  return own ?? (scale === undefined ? formatOf(field, owner, context) : undefined);
}

/** The format that gives `unit: "shown"` its meaning. Without one, reading the values as stored would find other rows. */
export function shownFormat(
  { property, unit, scale }: FilterCondition,
  found: Found,
  context: ResolveContext,
  pointer?: string,
): UnitFormat | undefined {
  if (!unit && scale !== undefined) throw invalidValue('`scale` needs `"unit": "shown"`.', below(pointer, 'scale'));
  if (!unit) return undefined;
  const name = propertyName(property);
  const field = found.kind === 'subject' && !found.subject.path ? found.subject.field : undefined;
  const format =
    field && unitFormatOf({ type: field.type, format: meantFormat(field, found.owner, scale, context, pointer) });
  if (format && (scale === undefined || scale === shownScaleOf(format))) return format;
  if (format) {
    const detail = `${quote(name)} is no longer shown in the unit that this condition was written in.`;
    throw invalidValue(detail, below(pointer, 'scale'), 'Check its format, or enter the value again.');
  }
  const detail = `${quote(name)} is not shown as money or as a percentage, so it has no shown unit.`;
  throw invalidValue(detail, below(pointer, 'unit'), 'Leave `unit` out, and give stored values.');
}

/** Compares a column of whole numbers with any number: more than 100.5 yen is more than 100. */
function compareWhole(test: Test, comparison: Comparison, given: Given): Predicate {
  const number = parseDecimal(String(given.value));
  if (!number) return test(comparison, [given]);
  const bound = comparison === 'gt' || comparison === 'lte' ? floorAt(number, 0) : ceilAt(number, 0);
  if (BigInt.asIntN(64, bound) === bound) return test(comparison, [{ ...given, value: String(bound) }]);
  return bound > 0n === comparison.startsWith('l') ? test('exist', []) : NEVER;
}

function testWhole(test: Test, operator: PositiveOperator, values: readonly Given[]): Predicate {
  if (operator === 'eq') {
    const fits = (text: string): boolean => !text.includes('.') && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
    return test(
      operator,
      values.filter(({ value }) => fits(String(value))),
    );
  }
  const comparisons: readonly Comparison[] = operator === 'between' ? ['gte', 'lte'] : [operator as Comparison];
  return allOf(values.map((given, index) => compareWhole(test, comparisons[index] ?? 'lte', given)));
}

/** A code in every mix of cases, so that a plain comparison finds it in any store. */
function spellingsOf(code: string): string[] {
  return Array.from(code).reduce(
    (starts, letter) => starts.flatMap((start) => [start + letter, start + letter.toLowerCase()]),
    [''],
  );
}

/** The values of the currency's property that may be codes. */
function possibleCodes(property: string, owner: Resource, context: ResolveContext): readonly string[] {
  const found = findProperty(owner, property, context);
  if (found.kind === 'virtual')
    return found.virtual.type === 'enum' ? found.virtual.choices.map(({ value }) => value) : [];
  if (found.kind !== 'subject') return [];
  const { field, path } = found.subject;
  return field.choices ?? (path || field.type === 'text' ? CURRENCY_CODES.flatMap(spellingsOf) : []);
}

interface ShownCondition {
  readonly subject: Subject;
  readonly owner: Resource;
  readonly name: string;
  readonly format: UnitFormat;
  readonly operator: PositiveOperator;
  readonly values: readonly Given[];
}

/**
 * A condition whose values are in the unit that people see. Where currencies differ in their decimals, each kind gets its
 * own test: more than 100 is more than 10000 cents, or 100 yen, or 100000 fils. `isOneOf` tests the currency.
 */
export function testShown(
  { subject, owner, name, format, operator, values }: ShownCondition,
  context: ResolveContext,
  isOneOf: (property: string, codes: readonly (string | null)[]) => Predicate,
): Predicate {
  const test: Test = (positive, given) => testSubject(subject, name, positive, given, context);
  if (operator === 'exist') return test(operator, values);
  const { type, transform } = subject.field;
  const isWhole = (type === 'integer' || type === 'bigint') && !transform;
  const testAt = (shift: number): Predicate => {
    const stored = values.map((given) => {
      const text = String(notNull(given)).trim();
      if (isDecimal(text)) return { ...given, value: movePoint(text, -shift) };
      throw invalidValue(`${quote(name)} takes ${EXPECTED.decimal}, not ${quote(text)}.`, given.pointer);
    });
    return isWhole ? testWhole(test, operator, stored) : test(operator, stored);
  };
  const [currency, usual] = [scalingCurrency(format), shiftOf(format)];
  const unusual = currency
    ? [null, ...possibleCodes(currency, owner, context)].filter((code) => shiftOf(format, code) !== usual)
    : [];
  if (!currency || unusual.length === 0) return testAt(usual);
  const codesAt = (shift: number): (string | null)[] => unusual.filter((code) => shiftOf(format, code) === shift);
  const shifts = [...new Set(unusual.map((code) => shiftOf(format, code)))];
  return anyOf([
    allOf([testAt(usual), not(isOneOf(currency, unusual))]),
    ...shifts.map((shift) => allOf([testAt(shift), isOneOf(currency, codesAt(shift))])),
  ]);
}
