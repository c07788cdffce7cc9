import {
  convertingFormat,
  type FieldType,
  type FilterCondition,
  type FilterValue,
  type Operator,
  OPERATORS,
  operatorsFor,
  propertyName,
  scalingCurrency,
  shownScaleOf,
  toShown,
  type UnitFormat,
  unitFormatOf,
} from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Field, Resource } from '../api/types';
import { choicesOf } from '../values/choice';
import { findProperty, type Found, isQuantity } from '../values/properties';
import { typedUnitOf } from '../values/quantities';
import { NO_FILTER } from './tree';

/** What a condition is about, as the user sees it. `organization.id is 7` is about the organization. */
export interface Subject {
  readonly property: string;
  readonly found: Found;
}

const isEquality = (operator: Operator): boolean => OPERATORS[operator].positive === 'eq';

export function subjectOf(
  resources: Resources,
  resource: Resource,
  { property, operator }: FilterCondition,
): Subject | undefined {
  const found = findProperty(resources, resource, property);
  if (!found) return undefined;
  const { hops, owner } = found;
  const isKey =
    found.kind === 'field' && !found.field.masked && owner.key.length === 1 && owner.key[0] === found.field.name;
  const path = isKey && isEquality(operator) && hops.length > 0 ? hops.map(({ name }) => name) : undefined;
  const relation = path && findProperty(resources, resource, path);
  return relation ? { property: path.join('.'), found: relation } : { property: propertyName(property), found };
}

/** The type of the values that a field is compared with. */
export function valueType(found: Found): FieldType {
  return found.kind !== 'field' || found.jsonPath.length > 0 ? 'text' : (found.field.element ?? found.field.type);
}

/** The format of a field whose numbers are typed in another unit than they are stored in. */
export function convertedBy(found: Found): UnitFormat | undefined {
  return found.kind === 'field' ? convertingFormat(found.field) : undefined;
}

/** What a filter's numbers count. An amount is in each record's own currency, where records have one. */
export function filterUnitOf(format: Field['format']): string | undefined {
  return format?.kind === 'money' && format.currency_field ? undefined : typedUnitOf(format);
}

/** Marks values as typed in the unit that the field is shown in today, so that a saved filter cannot change its meaning. */
function typedAsShown(found: Found): Pick<FilterCondition, 'unit' | 'scale'> {
  const format = found.kind === 'field' ? unitFormatOf(found.field) : undefined;
  return { unit: 'shown', ...(format && { scale: shownScaleOf(format) }) };
}

/** A condition on stored values, as from a chart or an old link, in the unit that people see if one number can say it. */
export function inShownUnit(condition: FilterCondition, found: Found): FilterCondition {
  const format = convertedBy(found);
  if (condition.unit) return { ...condition, ...typedAsShown(found) };
  if (!format) return condition;
  const numbers = condition.values.filter((value) => value !== null);
  if (numbers.some((value) => typeof value === 'object') || (numbers.length > 0 && scalingCurrency(format)))
    return condition;
  const values = condition.values.map((value) => (typeof value === 'object' ? value : toShown(String(value), format)));
  return { ...condition, values, ...typedAsShown(found) };
}

/** The operators to offer, the likeliest first. */
export function operatorsOf(found: Found): Operator[] {
  if (found.kind === 'self') return operatorsFor('self');
  if (found.kind === 'relation') {
    if (found.relation.kind === 'many') return ['some', 'none'];
    const { key, fields } = found.target;
    const canPick = key.length === 1 && fields.some(({ name, masked }) => name === key[0] && !masked);
    return [...(canPick ? (['eq', 'not_eq'] as const) : []), ...(found.relation.operators as Operator[])];
  }
  if (found.jsonPath.length > 0) return operatorsFor('json_path');
  const { field, owner, hops } = found;
  const isAlwaysSet = !field.nullable && hops.length === 0 && field.type !== 'json';
  const operators = (field.operators as Operator[]).filter(
    (name) => !isAlwaysSet || OPERATORS[name].positive !== 'exist',
  );
  const likeliest: readonly Operator[] = [
    ...(choicesOf(field) ? (['eq', 'not_eq'] as const) : []),
    'within',
    'not_within',
    'contains',
    'not_contains',
    'includes',
    ...(isQuantity(field, owner) ? (['gte'] as const) : []),
  ];
  return [...new Set([...likeliest.filter((name) => operators.includes(name)), ...operators])];
}

/** The condition with another operator. It keeps the values of `before` where they still make sense. */
export function conditionOn(
  { property, found }: Subject,
  operator: Operator,
  before?: FilterCondition,
): FilterCondition {
  const { values: kind, max } = OPERATORS[operator];
  const initial: FilterValue[] =
    kind === 'group' ? [NO_FILTER] : kind === 'scalars' && valueType(found) === 'boolean' ? [true] : [];
  const kept = before && OPERATORS[before.operator].values === kind ? before.values : initial;
  const isShown = kind === 'scalars' && (kept === before?.values ? before.unit : convertedBy(found));
  return {
    property: found.kind === 'relation' && isEquality(operator) ? `${property}.${found.target.key.join()}` : property,
    operator,
    values: kept.filter((value) => value !== null || isEquality(operator)).slice(0, max),
    ...(isShown && typedAsShown(found)),
  };
}

/** Conditions that the user has just made. Their chip opens its values when it first sees one. */
export const justMade = new WeakSet<FilterCondition>();

/** With `exact`, a text or a number starts with `eq`: in a scope, `contains` would let `weiss@…` see the rows of `jorg.weiss@…`. */
export function newCondition(property: string, found: Found, exact: boolean): FilterCondition {
  const [likeliest = 'exist', ...others] = operatorsOf(found);
  const operator = exact && ['contains', 'gte'].includes(likeliest) && others.includes('eq') ? 'eq' : likeliest;
  const condition = conditionOn({ property, found }, operator);
  justMade.add(condition);
  return condition;
}
