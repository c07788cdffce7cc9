import {
  convertingFormat,
  type Filter,
  type FilterCondition,
  type FilterValue,
  isGroup,
  isUserAttribute,
  NUMBER_TYPES,
  type Operator,
  OPERATORS,
  propertyName,
  scalingCurrency,
  storedUnitOf,
  toShown,
} from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Field, Resource } from '../api/types';
import { choiceLabel, namedChoice } from '../values/choice';
import { formatNumber } from '../values/numbers';
import { type Found, isQuantity, labelOf } from '../values/properties';
import { quantityWords } from '../values/quantities';
import { formatDay, formatInstant } from '../values/times';
import { filterUnitOf, subjectOf, valueType } from './subject';

type Words = Partial<Record<Operator, string>>;

/** The name of a record whose key is one field, if it is known. */
export type RecordNamer = (resource: Resource, id: string) => string | undefined;

const FOR_TIMES: Words = { gt: 'is after', gte: 'is on or after', lt: 'is before', lte: 'is on or before' };
const FOR_SEVERAL: Words = { eq: 'is any of', not_eq: 'is none of' };
const FOR_MANY: Words = { exist: 'has some', not_exist: 'has none' };
const FOR_ONE: Words = { some: 'matches', none: 'does not match' };

export function operatorWords(operator: Operator, found: Found, valueCount = 1): string {
  const byRelation = found.kind === 'relation' ? (found.relation.kind === 'many' ? FOR_MANY : FOR_ONE) : {};
  const byType = ['date', 'timestamp', 'time'].includes(valueType(found)) ? FOR_TIMES : {};
  return { ...byRelation, ...byType, ...(valueCount > 1 && FOR_SEVERAL) }[operator] ?? OPERATORS[operator].words;
}

export function periodLabel(period: string): string {
  return choiceLabel(period.replace(/^(past|future)$/, 'the_$1').replace(/_1_(hour|day)s$/, '_$1'));
}

/** A number as it was typed, and what it counts. */
function numberWords(text: string, field: Field, unit: FilterCondition['unit']): string {
  const stored = unit ? undefined : convertingFormat(field);
  if (stored && scalingCurrency(stored)) return `${formatNumber(text)} ${storedUnitOf(stored)}`;
  const [figure, counted] = [formatNumber(stored ? toShown(text, stored) : text), filterUnitOf(field.format)];
  return counted === '%' ? `${figure}%` : quantityWords({ figure, unit: counted });
}

export function valueWords(
  value: FilterValue,
  { operator, unit }: FilterCondition,
  found: Found,
  zone: string,
): string {
  if (value === null) return 'not set';
  if (isGroup(value)) return '…';
  if (isUserAttribute(value)) return `the user’s ${value.user}`;
  const [text, type] = [String(value), valueType(found)];
  if (OPERATORS[operator].values === 'periods') return periodLabel(text);
  if (type === 'boolean') return text.toLowerCase() === 'true' ? 'Yes' : 'No';
  const name = found.kind === 'field' ? namedChoice(text, found.field.format) : undefined;
  if (name !== undefined) return name;
  if (type === 'enum') return choiceLabel(text);
  if (type === 'date') return formatDay(text);
  if (type === 'timestamp') return formatInstant(text, zone).join(' ').trim();
  const isAmount = NUMBER_TYPES.includes(type) && found.kind === 'field' && isQuantity(found.field, found.owner);
  return isAmount ? numberWords(text, found.field, unit) : text || 'empty';
}

/** Only a chip leaves values out. Two sentences must differ wherever their filters do. */
export function joinValues(operator: Operator, words: readonly string[], most = 3): string {
  if (OPERATORS[operator].max === 2) return words.join(' and ');
  // A comma between numbers could be read as part of one.
  const shown = words.slice(0, most).join(words.some((word) => word.includes(',')) ? '; ' : ', ');
  return words.length > most ? `${shown} +${words.length - most}` : shown;
}

function conditionWords(
  condition: FilterCondition,
  resource: Resource,
  resources: Resources,
  zone: string,
  nameOf?: RecordNamer,
): string {
  const { property, operator, values } = condition;
  const found = subjectOf(resources, resource, condition)?.found;
  if (!found) return `${propertyName(property)} ${OPERATORS[operator].words} …`;
  const [first = null] = values;
  const inner =
    isGroup(first) && found.kind === 'relation' ? filterWords(first, found.target, resources, zone, nameOf) : undefined;
  const rest =
    inner === undefined
      ? joinValues(
          operator,
          values.map((value) =>
            found.kind === 'relation' && typeof value !== 'object'
              ? (nameOf?.(found.target, String(value)) ?? `#${value}`)
              : valueWords(value, condition, found, zone),
          ),
          Infinity,
        )
      : inner && `(${inner})`;
  return `${labelOf(found)} ${operatorWords(operator, found, values.length)} ${rest}`.trim();
}

/** A whole filter as one sentence. A record that `nameOf` does not know is called by its key. */
export function filterWords(
  filter: Filter,
  resource: Resource,
  resources: Resources,
  zone: string,
  nameOf?: RecordNamer,
): string {
  if (!isGroup(filter)) return conditionWords(filter, resource, resources, zone, nameOf);
  return filter.expressions
    .map((part) => {
      const words = filterWords(part, resource, resources, zone, nameOf);
      return isGroup(part) && part.expressions.length > 1 ? `(${words})` : words;
    })
    .join(` ${filter.conditional} `);
}
