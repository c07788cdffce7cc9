import type { Resource } from '../../../../catalog/model.js';
import { type Column, resolveColumn } from '../../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import type { MeasureTerm } from '../../../../catalog/resolve/selection.js';
import type { Grouping, Measure } from '../../../../query/aggregation.js';
import { type FieldType, NUMBER_TYPES } from '../../../../query/operators.js';
import { below, Problem, quote } from '../../../../query/problem.js';

export interface ResolvedGrouping extends Grouping {
  readonly column: Column;
}

const ORDERED: readonly FieldType[] = [...NUMBER_TYPES, 'date', 'timestamp', 'time'];

/** The type of a plain field. A relation, a virtual property and a value inside JSON have none. */
function typeOf(column: Column): FieldType | undefined {
  if (column.kind !== 'value' || column.operand.kind !== 'subject') return undefined;
  const { field, path } = column.operand.subject;
  return path ? undefined : field.type;
}

export function resolveGrouping(
  grouping: Grouping,
  resource: Resource,
  context: ResolveContext,
  at?: string,
  pointer = below(at, 'property'),
): ResolvedGrouping {
  const column = resolveColumn(grouping.property, resource, context, pointer);
  const [name, type] = [quote(column.name), typeOf(column)];
  if ((column.kind === 'value' && column.masked) || type === 'json' || type === 'array') {
    const hint = type === 'json' ? `Group by something inside it, as in ${quote(`${column.name}.name`)}.` : undefined;
    throw new Problem(400, 'not_groupable', `Rows cannot be grouped by ${name}.`, { pointer, hint });
  }
  const { bucket } = grouping;
  if (bucket && type !== 'timestamp' && (type !== 'date' || bucket === 'hour')) {
    const detail = type === 'date' ? `${name} is a date, so it has no hours.` : `${name} is not a date or a timestamp.`;
    throw new Problem(400, 'invalid_bucket', detail, { pointer: below(at, 'bucket') });
  }
  return { ...grouping, column };
}

export function resolveMeasure(
  { function: name, property }: Measure,
  resource: Resource,
  context: ResolveContext,
  at?: string,
): MeasureTerm {
  const pointer = below(at, 'property');
  const refuse = (detail: string, hint?: string): Problem =>
    new Problem(400, 'not_measurable', detail, { pointer, hint });
  if (property === undefined) {
    if (name === 'count') return { function: name };
    throw refuse(`${quote(name)} needs a property.`);
  }
  const column = resolveColumn(property, resource, context, pointer);
  const operand = column.kind === 'value' ? column.operand : column.key[0];
  if (!operand || (column.kind === 'value' && column.masked)) throw refuse(`${quote(column.name)} cannot be measured.`);
  if (name === 'count') return { function: name, operand };
  const adds = name === 'sum' || name === 'avg';
  const type = typeOf(column);
  if (!type || !(adds ? NUMBER_TYPES : ORDERED).includes(type)) {
    throw refuse(
      `${quote(name)} takes ${adds ? 'a number' : 'a number, a date or a time'}, not ${quote(column.name)}.`,
    );
  }
  const transform = operand.kind === 'subject' ? operand.subject.field.transform : undefined;
  if (adds && transform) {
    const detail = `${quote(column.name)} is not stored as it is shown, so it cannot be added up.`;
    throw refuse(detail, 'Declare a computed field that gives the amount.');
  }
  return { function: name, operand };
}
