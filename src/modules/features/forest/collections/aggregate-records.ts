import type { AggregateResult, Aggregation, Filter } from '@forestadmin/datasource-toolkit';
import { DateTime } from 'luxon';
import { invalidValue } from '../../../../catalog/resolve/values.js';
import { type AggregateQuery, BUCKETS, MEASURE_FUNCTIONS } from '../../../../query/aggregation.js';
import type { Value } from '../../../../query/exact-json.js';
import { limitExceeded } from '../../../../query/limits.js';
import { quote } from '../../../../query/problem.js';
import { isDecimal } from '../../../../query/scalars.js';
import { toQuery } from '../query/to-query.js';
import { mayBeRounded, toForest } from '../query/values.js';
import { type CollectionShape, followPath, type Path } from '../schema/shape.js';
import type { Call } from './bridged-collection.js';

/** Validates a name, since the agent passes on whatever the request held. */
function oneOf<Name extends string>(names: readonly Name[], given: unknown): Name {
  const found = names.find((name) => name === String(given).toLowerCase());
  if (found) return found;
  throw invalidValue(`${quote(String(given))} is none of: ${names.join(', ')}.`, undefined);
}

const pathIn = (shape: CollectionShape, given: unknown): Path => followPath(shape, String(given));

/** Forest's charts need numbers. A total that a double cannot hold stays text, with all its digits. */
function toNumber(value: Value | undefined, isAverage: boolean): unknown {
  if (typeof value !== 'string' || !isDecimal(value)) return value ?? null;
  const digits = value.replace(/(\.\d*?)0*$/, '$1').replace(/^[-0.]+|\./g, '');
  return isAverage || (digits.length <= 15 && !mayBeRounded(Number(value))) ? Number(value) : value;
}

export async function aggregateRecords(
  call: Call,
  shape: CollectionShape,
  filter: Filter,
  aggregation: Aggregation,
  limit?: number,
): Promise<AggregateResult[]> {
  const { backend, request, timeZone } = call;
  const { gate, reader } = backend;
  const { name } = shape.resource;
  const rows = toQuery(shape, filter, timeZone);
  const measure = oneOf(MEASURE_FUNCTIONS, aggregation.operation);
  const groups = (aggregation.groups ?? []).map((group) => ({ ...group, ...pathIn(shape, group.field) }));
  if (measure === 'count' && !aggregation.field && groups.length === 0) {
    // The count must be exact: Forest cannot show that it is an estimate, and uses it for paging.
    const { count } = await gate.enterResource(request, name, (visit, resource) =>
      reader.count(visit, resource, rows, 'unless_stored'),
    );
    return [{ value: count, group: {} }];
  }
  const most = backend.settings.limits.groups;
  const asked = Number.isInteger(limit) && Number(limit) > 0 ? limit : undefined;
  const query: AggregateQuery = {
    ...rows,
    group_by: groups.map(({ property, operation }) => ({ property, bucket: operation && oneOf(BUCKETS, operation) })),
    measures: [
      { function: measure, property: aggregation.field ? pathIn(shape, aggregation.field).property : undefined },
    ],
    order_by: [{ measure: 0, direction: 'desc' }],
    limit: asked ?? most,
  };
  const { data, meta } = await gate.enterResource(request, name, (visit, resource) =>
    reader.aggregate(visit, resource, query),
  );
  if (meta.has_more && asked === undefined) throw limitExceeded('groups', `A chart has ${most} groups at most.`);
  return data.map(({ group, values }) => ({
    value: toNumber(values[0] as Value, measure === 'avg'),
    group: Object.fromEntries(
      groups.map(({ field, operation, column }, index) => {
        const value = group[index] as Value;
        // The agent would read an instant in the process's zone, so a bucket is named by its first day.
        const isBucket = operation !== undefined && typeof value === 'string';
        return [field, isBucket ? DateTime.fromISO(value, { zone: timeZone }).toISODate() : toForest(column, value)];
      }),
    ),
  }));
}
