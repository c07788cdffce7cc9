import type { Grouping } from '../../../src/ui-contract';
import type { Field, Resource } from '../api/types';
import type { Chart } from '../charts/use-aggregate';
import type { Wording } from '../charts/words';
import { finished, isFinished, NO_FILTER } from '../filters/tree';
import type { Found } from '../values/properties';

export function isTime({ type, masked }: Field): boolean {
  return (type === 'date' || type === 'timestamp') && !masked;
}

export function isGroupable(found: Found): boolean {
  if (found.kind !== 'field')
    return found.kind === 'relation' && found.relation.kind === 'one' && found.target.key.length > 0;
  const { masked, type } = found.field;
  return !masked && type !== 'array';
}

/** What a chart of this type is likeliest to be grouped by, so that there is a preview at once. */
function likelyGrouping(type: Chart['type'], { fields, relations }: Resource): Grouping | undefined {
  const times = fields.filter(isTime);
  const time = times.find(({ name }) => /creat/i.test(name)) ?? times[0];
  if (type === 'line') return time && { property: time.name, bucket: 'month' };
  const choice =
    fields.find((field) => field.type === 'enum' && !field.masked) ?? relations.find(({ kind }) => kind === 'one');
  return type === 'bar' && choice ? { property: choice.name } : undefined;
}

export function withType(chart: Chart, type: Chart['type'], resource: Resource): Chart {
  const fits = type === 'bar' || (type === 'line' && chart.group_by?.bucket);
  const kept = fits ? chart.group_by : undefined;
  return {
    ...chart,
    type,
    group_by: kept ?? likelyGrouping(type, resource),
    split_by: type === 'line' ? chart.split_by : undefined,
  };
}

/** Nothing that names a property carries over to another resource. */
export function withResource({ name, type, wide }: Pick<Chart, 'name' | 'type' | 'wide'>, resource: Resource): Chart {
  return withType({ name, type, wide, resource: resource.name }, type, resource);
}

/** What is still to be chosen before the chart can be drawn. */
export function lacking({ type, measure, group_by }: Chart): string | undefined {
  if (measure && measure.function !== 'count' && !measure.property) return 'Choose the number to measure.';
  if (type === 'line' && !group_by) return 'Choose the date that the line runs over.';
  return type === 'bar' && !group_by ? 'Choose what to group the records by.' : undefined;
}

export function isSaveable(chart: Chart): boolean {
  return lacking(chart) === undefined && isFinished(chart.query?.filter_group ?? NO_FILTER);
}

/** Without the conditions that are still being written. */
export function drawable(chart: Chart): Chart {
  const filter = finished(chart.query?.filter_group ?? NO_FILTER);
  return { ...chart, query: { ...chart.query, filter_group: filter.expressions.length > 0 ? filter : undefined } };
}

/** The name that a chart gets if it is given none. */
export function titleOf({ measure, group_by: grouping }: Chart, rows: string, words: Wording): string {
  const by = grouping && ` by ${grouping.bucket ?? words.label(grouping.property).toLowerCase()}`;
  return `${measure?.property ? words.measure : rows}${by ?? ''}`.slice(0, 100);
}
