import { z } from 'zod';
import { nameSchema, propertySchema, queryShape } from '../../../../query/schema.js';
import { type Based, previousShape } from '../../../core/saves/previous.js';
import { ignoringReadOnly } from '../../../core/saves/read-only.js';
import { sharedShape, sharedWithSchema } from '../../views/sharing.js';
import { groupingSchema, measureSchema } from '../aggregate/term-schemas.js';
import type { Chart, SavedChart } from './chart.js';

export const MOST_CHARTS = 30;
export const TOO_MANY_CHARTS = `A dashboard holds ${MOST_CHARTS} charts at most.`;

const { view, segment, search, filter_group, time_zone } = queryShape;

const chartShape = {
  name: nameSchema,
  type: z.enum(['number', 'line', 'bar']),
  resource: z.string(),
  query: z.strictObject({ view, segment, search, filter_group, time_zone }).optional(),
  measure: measureSchema.optional().describe('By default, the count.'),
  group_by: groupingSchema.optional(),
  split_by: propertySchema.optional().describe('Draws a line for each value.'),
  wide: z.boolean().optional(),
};

const checkedChart = z
  .strictObject(chartShape)
  .refine(({ type, group_by }) => (type === 'number') === (group_by === undefined), {
    error: 'A line or a bar needs `group_by`, and a number takes none.',
    path: ['group_by'],
  })
  .refine(({ type, group_by }) => type !== 'line' || !group_by || group_by.bucket !== undefined, {
    error: 'A line runs over time, so it needs a `bucket`.',
    path: ['group_by', 'bucket'],
  })
  .refine(({ type, split_by }) => type === 'line' || split_by === undefined, {
    error: 'Only a line can be split.',
    path: ['split_by'],
  });

const sharedWith = sharedWithSchema('dashboard');
const chartsOf = <T>(chart: z.ZodType<T>): z.ZodArray<z.ZodType<T>> => z.array(chart).max(MOST_CHARTS, TOO_MANY_CHARTS);
const charts = chartsOf<Chart>(checkedChart);

export const declaredDashboardsSchema = z
  .array(z.strictObject({ name: nameSchema, shared_with: sharedWith.optional(), charts }))
  .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'Expected each name once');

export const dashboardDefinitionSchema = z.strictObject({
  name: nameSchema,
  ...sharedShape('dashboard'),
  charts: charts.describe("A chart's `query.view` is the `key` of a shared view, or else its `name`."),
});

export interface ChartDescription extends SavedChart {
  readonly state: 'ready' | 'broken';
  readonly error: string | null;
}

const chartSchema = z
  .object({
    id: z.string(),
    ...chartShape,
    state: z.enum(['ready', 'broken']),
    error: z.string().nullable(),
  })
  .meta({ id: 'Chart' });

export const dashboardSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    shared_with: sharedWith.readonly(),
    origin: z.enum(['api', 'code']),
    owner: z.string().nullable().describe("The author's email."),
    editable: z.boolean(),
    charts: z.array<z.ZodType<ChartDescription>>(chartSchema).describe('Those that the caller may see.'),
  })
  .meta({ id: 'Dashboard' });

export const newChartSchema: z.ZodType<Chart> = ignoringReadOnly(checkedChart, chartSchema);
export const chartReplacementSchema: z.ZodType<Chart & Based> = ignoringReadOnly(
  checkedChart.safeExtend(previousShape),
  chartSchema,
);
const resentChartSchema: z.ZodType<Chart & { readonly id?: string }> = ignoringReadOnly(
  checkedChart.safeExtend({ id: z.string().optional() }),
  chartSchema,
);

export const newDashboardSchema = ignoringReadOnly(
  z.strictObject({ name: nameSchema, shared_with: sharedWith.optional(), charts: chartsOf(newChartSchema).optional() }),
  dashboardSchema,
);

export const dashboardChangesSchema = ignoringReadOnly(
  z
    .strictObject({
      name: nameSchema,
      shared_with: sharedWith,
      charts: chartsOf(resentChartSchema).describe('They replace those that you see. One without an `id` is new.'),
      order: z.array(z.string()).max(MOST_CHARTS).describe('Ids of charts. Those left out follow, in their order.'),
      ...previousShape,
    })
    .partial(),
  dashboardSchema,
);

export type DashboardDefinition = z.infer<typeof dashboardDefinitionSchema>;
export type NewDashboard = z.infer<typeof newDashboardSchema>;
export type DashboardChanges = z.infer<typeof dashboardChangesSchema>;
export type DashboardDescription = z.infer<typeof dashboardSchema>;
