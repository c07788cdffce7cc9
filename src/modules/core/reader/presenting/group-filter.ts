import { DateTime } from 'luxon';
import type { Operand } from '../../../../catalog/resolve/predicate.js';
import { type Bucket, lengthOf } from '../../../../query/aggregation.js';
import type { FilterCondition, Property, Scalar } from '../../../../query/ast.js';
import { ExactNumber, type Value } from '../../../../query/exact-json.js';
import { isPlainDate, toInstant } from '../../../../query/instants.js';
import type { Operator } from '../../../../query/operators.js';
import { hourAround } from '../../../../query/zone-offsets.js';
import type { ResolvedGrouping } from '../planning/resolve-terms.js';

/** Undefined where no filter can express the value: an object inside JSON, or a year before 1 or after 9999. */
type Conditions = FilterCondition[] | undefined;

function test(property: Property, operator: Operator, ...values: Scalar[]): FilterCondition {
  return { property, operator, values };
}

function inBucket(property: Property, bucket: Bucket, start: string, zone: string): Conditions {
  const first = DateTime.fromISO(start, { zone: 'utc' });
  if (bucket === 'hour') {
    const end = DateTime.fromSeconds(hourAround(first.toSeconds(), zone).to);
    return [test(property, 'gte', start), test(property, 'lt', toInstant(end))];
  }
  const last = first.plus(lengthOf(bucket)).minus({ days: 1 }).toISODate() ?? '';
  if (!isPlainDate(last)) return [test(property, 'gte', start), test(property, 'lt', 'infinity')];
  return [last === start ? test(property, 'eq', start) : test(property, 'between', start, last)];
}

function hasValue(property: Property, operand: Operand, value: Value, bucket?: Bucket, zone = 'UTC'): Conditions {
  if (value === null) return [test(property, 'not_exist')];
  if (value instanceof ExactNumber) return [test(property, 'eq', value.digits)];
  if (typeof value === 'object') return undefined;
  const equal = test(property, 'eq', value);
  if (typeof value !== 'string') return [equal];
  if (operand.kind === 'cases') {
    // A row shows the first choice whose rule holds, but `eq` matches any row where the rule holds. So the earlier
    // choices are excluded.
    const choices = operand.cases.map((choice) => choice.value);
    const earlier = choices.slice(0, choices.indexOf(value));
    return earlier.length > 0 ? [equal, test(property, 'not_eq', ...earlier)] : [equal];
  }
  const { type } = operand.subject.field;
  if ((type !== 'date' && type !== 'timestamp') || value.endsWith('infinity')) return [equal];
  if (!isPlainDate(value.slice(0, 10)) || value.endsWith('BC')) return undefined;
  return bucket ? inBucket(property, bucket, value, zone) : [equal];
}

function pathTo(operand: Operand): Property {
  const names = operand.hops.map(({ relation }) => relation.name);
  if (operand.kind === 'subject') names.push(operand.subject.field.name);
  return names.some((name) => name.includes('.')) ? names : names.join('.');
}

/**
 * The filter conditions that select one group's rows. `values` holds the shown value, or the parts of a relation's key.
 */
export function conditionsOf(
  { property, bucket, column }: ResolvedGrouping,
  values: readonly Value[],
  zone: string,
): Conditions {
  if (column.kind === 'value') return hasValue(property, column.operand, values[0] ?? null, bucket, zone);
  if (values.every((value) => value === null)) return [test(property, 'not_exist')];
  const parts = column.key.map((operand, index) => hasValue(pathTo(operand), operand, values[index] ?? null));
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}
