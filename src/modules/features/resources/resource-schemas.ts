import { z } from 'zod';
import { FALLBACKS } from '../../../query/aggregation.js';
import { cutsSchema, previewsSchema } from '../../../query/previews.js';
import { queryShape } from '../../../query/schema.js';
import { segmentMetaSchema } from '../../core/reader/planning/prepare-query.js';
import { previewSchema } from '../layouts/model/layout-schemas.js';

export const recordSchema = z
  .object({ key: z.string().nullable(), values: z.record(z.string(), z.unknown()), cut: cutsSchema })
  .meta({ id: 'Record' });

const unavailableSources = z
  .array(z.string())
  .optional()
  .describe('The sources that did not answer, if any. Values that are read from them are left out.');

export const shownRecordSchema = recordSchema.extend({ unavailable_sources: unavailableSources });

const answeredBy = {
  store: z
    .enum(['opensearch', 'postgres'])
    .optional()
    .describe('For a mirrored resource, which store picked the rows.'),
  fallback: z.enum(FALLBACKS).optional().describe('Why that was not the index.'),
};

export const countSchema = z.object({
  count: z.int(),
  accuracy: z.enum(['exact', 'estimate', 'at_least']),
  ...answeredBy,
});

export const listSchema = z
  .object({
    data: z.array(recordSchema.extend({ place: z.string().optional().describe('Only if `places` was asked for.') })),
    meta: z.object({
      next_cursor: z.string().nullable(),
      previous_cursor: z.string().nullable(),
      segment: segmentMetaSchema.optional(),
      view_updated_at: z.iso.datetime().optional().describe('The `updated_at` of the view that the query names.'),
      unavailable_sources: unavailableSources,
      count: countSchema.optional().describe('Only if `count` was asked for, and it did not slow the page.'),
      ...answeredBy,
    }),
  })
  .meta({ id: 'List' });

export const listRequestSchema = z.strictObject({
  ...queryShape,
  places: z.boolean().optional().describe("Give each record's place in the order, to find its neighbours from later."),
  previews: previewsSchema.optional(),
  count: z.boolean().optional().describe("Give the list's count too, if that does not slow the page."),
  preview: previewSchema.optional(),
});

export const countRequestSchema = z.strictObject({ ...queryShape, exact: z.boolean().optional() });

const repeatable = z.union([z.string(), z.array(z.string())]);

export const flatParametersSchema = z
  .record(z.string(), repeatable)
  .describe(
    '`property=value`, `property.operator=value`, old names, and sort, fields, search, segment, view, page, per_page, cursor, time_zone.',
  );

export const recordParametersSchema = z.strictObject({
  fields: repeatable.optional().describe('Properties, separated by commas.'),
  previews: previewsSchema.optional(),
});

export const byResourceSchema = z.strictObject({ resource: z.string().optional() });

export type ByResource = z.infer<typeof byResourceSchema>;
