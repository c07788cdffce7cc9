import { z } from 'zod';
import { filterGroupSchema, queryShape } from '../../../query/schema.js';

const place = z.string().describe('Where a record stood in the order of a list.');

export const neighboursRequestSchema = z
  .strictObject({
    ...queryShape,
    place: place.optional(),
    sides: z
      .array(z.enum(['previous', 'next']))
      .max(2)
      .optional()
      .describe('The neighbours to give, and so to log as seen. The others are null. By default, both.'),
  })
  .omit({ fields: true, pagination: true });

const neighbour = z.object({ key: z.string(), place }).nullable();

export const neighboursSchema = z.object({
  listed: z.boolean().describe('Whether the record is in the list now.'),
  place: place.describe('Send it back to walk on from here, whatever becomes of the record.'),
  has_previous: z.boolean(),
  has_next: z.boolean(),
  previous: neighbour,
  next: neighbour,
});

export const membershipsSchema = z.object({
  data: z.array(z.object({ name: z.string(), label: z.string() })),
  unavailable_sources: z
    .array(z.string())
    .optional()
    .describe('The sources that did not answer, if any. Segments that could not be judged without them are left out.'),
});

export const relatedParametersSchema = z.object({ relation: z.string().optional().describe('Give only this one.') });

export const relatedListSchema = z.object({
  relation: z.string(),
  inverse: z.string().nullable().describe('The relation that leads back from the related records.'),
  filter_group: filterGroupSchema.describe("On the relation's target."),
  complete: z.boolean().describe('False if, with no inverse, there are more records than a filter can name.'),
});

export type NeighboursRequest = z.infer<typeof neighboursRequestSchema>;
export type Neighbours = z.infer<typeof neighboursSchema>;
export type Memberships = z.infer<typeof membershipsSchema>;
export type RelatedList = z.infer<typeof relatedListSchema>;
