import {
  type Bucket,
  currencyCode,
  exponentOf,
  lacksCurrency,
  type Measure,
  type MeasureFunction,
  NUMBER_TYPES,
  type Property,
  storedUnitOf,
  toShown,
  unitFormatOf,
  type Value,
} from '../../../src/ui-contract';
import type { Resources } from '../api/queries';
import type { Field, Resource } from '../api/types';
import { choiceLabel } from '../values/choice';
import { countryName } from '../values/countries';
import { currencyProperty, findProperty, type Found, labelOf } from '../values/properties';
import { quantityOf, quantityWords } from '../values/quantities';
import { formatDay, formatInstant } from '../values/times';
import { linkName, textOf } from '../values/value-view';
import type { Chart } from './use-aggregate';

export const COUNT: Measure = { function: 'count' };

export const FUNCTION_WORDS: Readonly<Record<MeasureFunction, string>> = {
  count: 'Count',
  sum: 'Sum',
  avg: 'Average',
  min: 'Minimum',
  max: 'Maximum',
};

export const BUCKET_WORDS: Readonly<Record<Bucket, string>> = {
  hour: 'Hour',
  day: 'Day',
  week: 'Week',
  month: 'Month',
  quarter: 'Quarter',
  year: 'Year',
};

export function valueWords(found: Found | undefined, value: Value | undefined, zone: string, currency?: Value): string {
  if (value === null || value === undefined) return 'Not set';
  if (found?.kind === 'relation') return linkName(value);
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  const text = textOf(value);
  const { type, format } = found?.kind === 'field' && found.jsonPath.length === 0 ? found.field : {};
  if (format?.kind === 'labels' && text.trim() !== '') return choiceLabel(text, format);
  if (format?.kind === 'country' && text.trim() !== '') return countryName(text);
  if (format && type && NUMBER_TYPES.includes(type)) return quantityWords(quantityOf(text, format, currency));
  if (type === 'date') return formatDay(text);
  if (type === 'timestamp') return formatInstant(text, zone).join(' ');
  return text.trim() === '' ? 'Empty' : type === 'enum' ? choiceLabel(text) : text;
}

/** A chart's properties, looked up, and its values in words. */
export interface Wording {
  /** What is measured, as in "Sum of Amount". */
  readonly measure: string;
  /** The property that gives the measure's currency. */
  readonly currency: Property | undefined;
  /** Set when records have currencies, and the amount's is not known. */
  readonly mayMixCurrencies: boolean;
  readonly label: (property: Property) => string;
  /** The property that gives the currency of the amounts that the bars stand for. */
  readonly groupCurrency: Property | undefined;
  readonly value: (property: Property, value: Value | undefined, currency?: Value) => string;
  /** What an amount in this currency is followed by. */
  readonly unit: (currency: Value | undefined) => string | undefined;
  /** Every digit of a measure, in the unit that people see. Only an average is rounded. */
  readonly figure: (value: Value | undefined, currency?: Value) => string;
  /** The same as a number, for positions only. */
  readonly magnitude: (value: Value | undefined, currency?: Value) => number | undefined;
}

function mayMixCurrencies({ name, format }: Field, { fields }: Resource): boolean {
  const isLoose = format
    ? format.kind === 'money' && !format.currency && !format.currency_field
    : /amount|balance|cents|cost|fee|price|total/i.test(name);
  return isLoose && fields.some((field) => /currency/i.test(field.name));
}

function averageWords(digits: string, places: number): string {
  const options =
    Math.abs(Number(digits)) < 0.1
      ? { maximumSignificantDigits: 3 }
      : { minimumFractionDigits: places, maximumFractionDigits: Math.max(places, 2) };
  return new Intl.NumberFormat(undefined, options).format(digits as `${number}`);
}

export function wordingOf(
  { measure = COUNT, group_by: grouping }: Pick<Chart, 'measure' | 'group_by'>,
  resource: Resource,
  resources: Resources,
  zone: string,
): Wording {
  const find = (property: Property): Found | undefined => findProperty(resources, resource, property);
  const label = (property: Property): string => {
    const found = find(property);
    return found ? labelOf(found) : String(property);
  };
  const found = measure.function === 'count' || !measure.property ? undefined : find(measure.property);
  const field = found?.kind === 'field' ? found.field : undefined;
  const format = field && unitFormatOf(field);
  const shown = (value: Value, currency?: Value): string =>
    format ? toShown(textOf(value), format, currency) : textOf(value);
  return {
    measure: measure.property ? `${FUNCTION_WORDS[measure.function]} of ${label(measure.property)}` : 'Count',
    currency: currencyProperty(found),
    groupCurrency: currencyProperty(grouping && find(grouping.property)),
    mayMixCurrencies: found?.kind === 'field' && mayMixCurrencies(found.field, found.owner),
    unit(currency) {
      if (format?.kind !== 'money') return undefined;
      if (lacksCurrency(format, currency ?? null)) return storedUnitOf(format);
      return currencyCode(format, currency) ?? (format.currency_field && 'no currency');
    },
    label,
    value: (property, value, currency) => valueWords(find(property), value, zone, currency),
    figure(value, currency = null) {
      if (value === null || value === undefined) return '—';
      if (field && !NUMBER_TYPES.includes(field.type)) return valueWords(found, value, zone);
      if (measure.function !== 'avg' || (field?.format && !format && field.format.kind !== 'labels'))
        return quantityOf(textOf(value), field?.format, currency).figure;
      if (format?.kind === 'percent') return `${averageWords(shown(value), 0)}%`;
      const places =
        format && (lacksCurrency(format, currency) ? 0 : (exponentOf(currencyCode(format, currency)) ?? format.scale));
      return averageWords(shown(value, currency), Math.min(places ?? field?.scale ?? 0, 20));
    },
    magnitude(value, currency) {
      const number = value === null || value === undefined ? NaN : Number(shown(value, currency));
      return Number.isFinite(number) ? number : undefined;
    },
  };
}
