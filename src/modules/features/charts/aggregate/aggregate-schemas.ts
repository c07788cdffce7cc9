import { z } from 'zod';
import type { AggregateQuery } from '../../../../query/aggregation.js';
import { queryShape } from '../../../../query/schema.js';
import { segmentMetaSchema } from '../../../core/reader/planning/prepare-query.js';
import { groupSchema } from '../../../core/reader/presenting/present-group.js';
import { groupingSchema, measureSchema } from './term-schemas.js';

const MOST_GROUPINGS = 4;
const MOST_MEASURES = 16;

const place = z.int().min(0);
const direction = z.enum(['asc', 'desc']).optional();
const orderSchema = z.union(
  [z.strictObject({ group: place, direction }), z.strictObject({ measure: place, direction })],
  { error: 'An order names a `group` or a `measure` by its place, from 0.' },
);

export const aggregateRequestSchema: z.ZodType<AggregateQuery> = z.strictObject({
  ...queryShape,
  group_by: z.array(groupingSchema).max(MOST_GROUPINGS, `Rows are grouped ${MOST_GROUPINGS} ways at most.`).optional(),
  measures: z
    .array(measureSchema)
    .max(MOST_MEASURES, `An aggregate has ${MOST_MEASURES} measures at most.`)
    .optional()
    .describe('By default, the count.'),
  order_by: z
    .array(orderSchema)
    .max(MOST_GROUPINGS + MOST_MEASURES)
    .optional(),
  limit: z.int().min(1, '`limit` must be at least 1.').optional().describe('The most groups to give.'),
});

export const aggregateSchema = z
  .object({
    data: z.array(groupSchema),
    meta: z.object({ has_more: z.boolean(), time_zone: z.string(), segment: segmentMetaSchema.optional() }),
  })
  .meta({ id: 'Aggregate' });
export type Aggregate = z.infer<typeof aggregateSchema>;
