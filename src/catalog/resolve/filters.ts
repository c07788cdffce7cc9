import { type Filter, type FilterCondition, type FilterValue, isGroup, propertyName } from '../../query/ast.js';
import { type OperatorInfo, OPERATORS } from '../../query/operators.js';
import { below, Problem, quote } from '../../query/problem.js';
import type { Field, Resource } from '../model.js';
import { testSubject } from './comparisons.js';
import type { ResolveContext } from './context.js';
import { areRestored, countGuesses, wholeValues } from './masked.js';
import { allOf, ALWAYS, anyOf, NEVER, not, type Predicate, through } from './predicate.js';
import { crossing, findProperty, type Found, operatorsOf } from './properties.js';
import { hopThrough } from './rules.js';
import { shownFormat, testShown } from './shown-units.js';
import { checkChoice, type Given, givenValues, invalidValue, lacksAttribute } from './values.js';
import { casesOf } from './virtuals.js';

/** Looks up a filter's names and checks its values. `pointer` is absent for a filter that is not in the request. */
export function resolveFilter(
  filter: Filter,
  resource: Resource,
  context: ResolveContext,
  pointer?: string,
): Predicate {
  if (!context.spans)
    return resolveFilter(filter, resource, { ...context, spans: { count: 0 }, guesses: new Set() }, pointer);
  if (!isGroup(filter)) return resolveCondition(filter, resource, context, pointer);
  const conditions = filter.expressions.map((child, index) =>
    resolveFilter(child, resource, context, below(pointer, `expressions/${index}`)),
  );
  return filter.conditional === 'and' ? allOf(conditions) : anyOf(conditions);
}

function resolveCondition(
  filter: FilterCondition,
  resource: Resource,
  outer: ResolveContext,
  pointer?: string,
): Predicate {
  const name = propertyName(filter.property);
  const found = findProperty(resource, filter.property, outer, below(pointer, 'property'));
  const context = crossing(outer, found.hops.length + (found.kind === 'relation' ? 1 : 0), below(pointer, 'property'));
  const operator = checkOperator(filter, found, pointer);
  const at = below(pointer, 'values');
  const complete = (condition: Predicate): Predicate => (operator.negated ? not(condition) : condition);

  if (operator.values === 'group') {
    const [group] = filter.values;
    if (filter.values.length !== 1 || group === undefined || !isGroup(group) || found.kind !== 'relation') {
      throw invalidValue(`${quote(operator.name)} takes one filter group.`, at);
    }
    const hop = hopThrough(found.relation, found.target, context);
    const some = through([...found.hops, hop], resolveFilter(group, found.target, context, below(at, '0')));
    return operator.negated && lacksAttribute(group, context, at) ? NEVER : complete(some);
  }
  if (lacksAttribute(filter, context, at)) return NEVER;

  const values =
    found.kind === 'subject' && found.masked && at !== undefined
      ? guessedValues(found.subject.field, filter.values, operator, context, at)
      : givenValues(filter.values, operator, context, at);
  const format = shownFormat(filter, found, context, pointer);
  const isOneOf = (property: string, codes: readonly (string | null)[]): Predicate =>
    resolveCondition({ property, operator: 'eq', values: codes }, found.owner, context);
  const test = (positive: OperatorInfo, given: readonly Given[]): Predicate =>
    through(
      found.hops,
      format && found.kind === 'subject'
        ? testShown({ ...found, name, format, operator: positive.positive, values: given }, context, isOneOf)
        : testMember(found, name, positive, given, context),
    );
  const nulls = operator.positive === 'eq' && values.some(({ value }) => value === null);
  if (!nulls) return complete(test(operator, values));
  // A path is NULL when its field is, and also when a relation on the way finds no row.
  const others = values.filter(({ value }) => value !== null);
  return complete(anyOf([not(test(OPERATORS.exist, [])), test(operator, others)]));
}

/** The values that a request compares a masked field with. A stored filter's were counted when it was saved. */
function guessedValues(
  field: Field,
  sent: readonly FilterValue[],
  operator: OperatorInfo,
  context: ResolveContext,
  at: string,
): Given[] {
  const whole = wholeValues(field, sent, context.maskedConditions, at);
  const given = givenValues(whole, operator, context, at);
  const guesses = areRestored(whole) ? [] : given.map(({ value }) => value);
  countGuesses(context.guesses ?? new Set(), guesses, at);
  return given;
}

function checkOperator({ property, operator }: FilterCondition, found: Found, pointer?: string): OperatorInfo {
  const allowed = operatorsOf(found);
  if (allowed.includes(operator)) return OPERATORS[operator];
  throw new Problem(400, 'invalid_operator', `${quote(operator)} does not apply to ${quote(propertyName(property))}.`, {
    pointer: below(pointer, 'operator'),
    hint: allowed.length > 0 ? `Use one of: ${allowed.join(', ')}.` : undefined,
  });
}

/** The condition of a positive operator, on the resource that owns the property. */
function testMember(
  found: Found,
  name: string,
  operator: OperatorInfo,
  values: readonly Given[],
  context: ResolveContext,
): Predicate {
  const inSegments = (resource: Resource): Predicate =>
    anyOf(
      [...new Map(values.map((given) => [given.value, given])).values()].map(({ value, pointer }) => {
        if (typeof value !== 'string') throw invalidValue(`${quote(operator.name)} takes names of segments.`, pointer);
        return context.segment(value, resource, context, pointer);
      }),
    );
  switch (found.kind) {
    case 'subject':
      return testSubject(found.subject, name, operator.positive, values, context);
    case 'self':
      return inSegments(found.owner);
    case 'relation': {
      const hop = hopThrough(found.relation, found.target, context);
      return through([hop], operator.positive === 'exist' ? ALWAYS : inSegments(found.target));
    }
    case 'virtual': {
      const cases = casesOf(found.virtual, found.owner, context);
      const choices = cases.map(({ value }) => String(value));
      const wanted = operator.positive === 'exist' ? choices : values.map((given) => checkChoice(given, choices, name));
      return anyOf(cases.filter(({ value }) => wanted.includes(String(value))).map(({ when }) => when));
    }
  }
}
