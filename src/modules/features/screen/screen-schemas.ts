import { z } from 'zod';
import { queryShape, timeZoneSchema } from '../../../query/schema.js';
import { problemSchema } from '../../platform/http/send-problem.js';
import { waitingRequestSchema } from '../approvals/approval-schemas.js';
import { historySchema } from '../audit/audit-schemas.js';
import { figureSchema, previewSchema } from '../layouts/model/layout-schemas.js';
import { noteSchema } from '../notes/note-schemas.js';
import { membershipsSchema, neighboursSchema, relatedListSchema } from '../record-context/record-context-schemas.js';
import { countSchema, listSchema, shownRecordSchema } from '../resources/resource-schemas.js';

const queueSchema = z
  .strictObject({ ...queryShape, place: z.string().optional().describe('Where the record stood in that list.') })
  .omit({ fields: true, pagination: true })
  .describe('The list that the record was opened from.');

export const savedScreenRequestSchema = z.strictObject({ queue: queueSchema.optional() });

export const screenRequestSchema = savedScreenRequestSchema.extend({
  step: z.enum(['previous', 'next']).optional().describe("Give the screen of the record's neighbour in the queue."),
  time_zone: timeZoneSchema.optional().describe("For the days and periods in the filters of the record's layout."),
  preview: previewSchema.optional(),
});

export const timelineParametersSchema = z.strictObject({
  only: z.literal('notes').optional(),
  cursor: z
    .string()
    .regex(
      /^\d{0,15}~(\d{1,16}~[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})?$/,
      'Expected the next_cursor of an earlier page',
    )
    .optional(),
});

export const timelineSchema = z.object({
  data: z.array(
    z.discriminatedUnion('kind', [
      noteSchema.extend({ kind: z.literal('note') }),
      historySchema.shape.data.element.extend({ kind: z.literal('event') }),
    ]),
  ),
  meta: historySchema.shape.meta,
});

const relatedSchema = relatedListSchema.pick({ relation: true, inverse: true }).extend({
  filter_group: relatedListSchema.shape.filter_group.nullable().describe('Null if only `/related` can give it.'),
  count: countSchema.nullable().describe('Null if it could not be counted cheaply.'),
});

const firstRowsSchema = z.object({
  relation: z.string(),
  columns: z.array(z.string()).describe('What to show. The values also hold the currencies of amounts.'),
  data: listSchema.shape.data,
  count: countSchema,
  unavailable_sources: shownRecordSchema.shape.unavailable_sources,
});

const summedFigureSchema = z.object({
  figure: figureSchema,
  totals: z
    .array(z.object({ value: z.unknown(), currency: z.unknown().optional() }))
    .describe('One for each currency, the commonest first.'),
  has_more: z.boolean().describe('Whether there are further currencies.'),
});

export const PARTS = [
  'record',
  'values',
  'actions',
  'segments',
  'queue',
  'approvals',
  'timeline',
  'documents',
  'related',
  'figures',
] as const;

const failureSchema = z.object({
  part: z.enum(PARTS),
  relation: z.string().optional().describe('Set if only this related list, or a figure over it, failed.'),
  resource: z.string().optional().describe("Set if only this resource's documents failed."),
  problem: problemSchema,
});

/** What follows the record. A part is absent if it failed, or does not apply. */
export const screenPartsShape = {
  left_out: z.array(z.string()).optional().describe('The properties that are too large for an answer.'),
  actions: z.array(z.string()).optional().describe("Those of the caller's actions that apply to the record."),
  segments: membershipsSchema.optional(),
  queue: neighboursSchema.omit({ previous: true, next: true }).optional(),
  approvals: z.array(waitingRequestSchema).optional(),
  timeline: timelineSchema.optional(),
  documents: z
    .array(
      z.object({
        resource: z.string(),
        fields: z.array(z.string()),
        data: listSchema.shape.data,
        more: relatedListSchema.shape.filter_group.optional().describe('Set if there are more. It finds them all.'),
      }),
    )
    .optional()
    .describe('The related records whose documents are `shown_on` this one.'),
  related: z.array(relatedSchema).optional().describe('Every to-many relation, those that matter most first.'),
  lists: z.array(firstRowsSchema).optional().describe('The first rows of the first few that are not empty.'),
  figures: z.array(summedFigureSchema).optional().describe("The layout's figures that sum up a relation."),
  failures: z.array(failureSchema).optional(),
};

export const screenSchema = shownRecordSchema.extend({
  key: z.string().nullable().describe('Null if a `step` found no record.'),
  place: z.string().optional().describe('Where a `step` found the record.'),
  ...screenPartsShape,
});

export type ScreenRequest = z.infer<typeof screenRequestSchema>;
export type Screen = z.infer<typeof screenSchema>;
export type TimelineParameters = z.infer<typeof timelineParametersSchema>;
export type Timeline = z.infer<typeof timelineSchema>;
export type RelatedSummary = z.infer<typeof relatedSchema>;
export type FirstRows = z.infer<typeof firstRowsSchema>;
export type SummedFigure = z.infer<typeof summedFigureSchema>;
export type Failure = z.infer<typeof failureSchema>;
