import { z } from 'zod';
import { filterGroupSchema, nameSchema, sortSchema, timeZoneSchema } from '../../../query/schema.js';
import { segmentMetaSchema } from '../../core/reader/planning/prepare-query.js';
import { previousShape } from '../../core/saves/previous.js';
import { ignoringReadOnly } from '../../core/saves/read-only.js';

const YEAR_SECONDS = 366 * 86_400;
const freshness = z.enum(['live', 'scheduled', 'per_request']);

/** What can be said about a segment, whether its rule comes with it or from a view. */
export const segmentSettingsShape = {
  name: nameSchema,
  label: nameSchema.nullable().optional(),
  freshness: freshness.optional().describe('Default `scheduled`.'),
  every_seconds: z
    .int()
    .min(1)
    .max(YEAR_SECONDS)
    .optional()
    .describe('Between rebuilds, or between the checks of a live segment.'),
  shared_with: z
    .array(nameSchema)
    .max(100)
    .nullable()
    .optional()
    .describe('Roles. Null: every role that may read what the rule reads.'),
};

export const segmentDefinitionSchema = z.strictObject({
  ...segmentSettingsShape,
  resource: z.string(),
  filter_group: filterGroupSchema,
  search: z.string().nullable().optional(),
  sort: sortSchema.optional(),
  time_zone: timeZoneSchema.optional(),
});

export const segmentSchema = z
  .object({
    ...segmentMetaSchema.shape,
    label: z.string(),
    resource: z.string(),
    origin: z.enum(['api', 'code']),
    filter_group: filterGroupSchema.nullable().describe('Null where the source is a query object or a function.'),
    list: z.object({ author: z.string(), mine: z.boolean() }).nullable().describe('Set if it was made from a list.'),
    search: z.string().nullable(),
    sort: sortSchema,
    time_zone: z.string(),
    freshness,
    every_seconds: z.int().nullable(),
    shared_with: z.array(z.string()).readonly().nullable(),
    size: z.int().nullable().describe('Null until it is built, and for a caller who sees only part of it.'),
    error: z.string().nullable(),
    refreshing: z.boolean().describe('Whether a build is waiting or running.'),
    started_at: z.iso.datetime().nullable().describe('When the running build began.'),
    blocked_by: z.string().nullable().describe('Why the last attempt at a build was put off.'),
    build_ms: z.int().nullable().describe('How long the last build took.'),
    editable: z.boolean().describe('Whether the caller may change and delete it.'),
    drift: z.int().nullable().describe('How many rows the last check of a live segment found wrong, and repaired.'),
  })
  .meta({ id: 'Segment' });

/** As an answer has them: a segment that is evaluated for each request has no interval, and a list has no filter. */
const sentSchema = segmentDefinitionSchema.extend({ every_seconds: segmentSettingsShape.every_seconds.nullable() });
const editedSchema = sentSchema.extend({ filter_group: filterGroupSchema.nullable(), ...previousShape });

export const newSegmentSchema = ignoringReadOnly(sentSchema, segmentSchema);
export const segmentChangesSchema = ignoringReadOnly(editedSchema.partial(), segmentSchema);
export const segmentReplacementSchema = ignoringReadOnly(
  editedSchema.partial({ name: true, resource: true }),
  segmentSchema,
);

export const waitSchema = z.strictObject({ wait: z.stringbool({ error: '`wait` is true or false.' }).optional() });

export type NewSegment = z.infer<typeof newSegmentSchema>;
export type SegmentChanges = z.infer<typeof segmentChangesSchema>;
export type SegmentDescription = z.infer<typeof segmentSchema>;
export type Wait = z.infer<typeof waitSchema>;
