import { z } from 'zod';
import { FALLBACKS } from '../../../query/aggregation.js';
import { FIELD_TYPES } from '../../../query/operators.js';
import { queryShape, sortSchema } from '../../../query/schema.js';
import { segmentMetaSchema } from '../../core/reader/planning/prepare-query.js';
import { RIGHTS } from '../../core/roles/role.js';
import { actionSchema } from '../actions/define/action-schemas.js';

const operators = z.array(z.string());

const locked = z.literal(true).optional().describe("Set if the caller's role changes it only by running an action.");

const fieldSchema = z.object({
  name: z.string(),
  label: z.string(),
  type: z.enum(FIELD_TYPES),
  kind: z.enum(['column', 'computed', 'virtual']),
  nullable: z.boolean(),
  sortable: z.boolean(),
  masked: z.boolean(),
  operators,
  element: z.enum(FIELD_TYPES).optional().describe("The type of an array's elements."),
  choices: z.array(z.string()).optional(),
  format: z
    .object({ kind: z.literal('labels'), names: z.record(z.string(), z.string()) })
    .optional()
    .describe('How people see it. `names` has the name of each stored value.'),
  creatable: z.boolean().describe('Whether a new record can be given a value for it.'),
  editable: z.boolean(),
  locked,
  required: z.boolean().describe('Whether a new record needs a value for it.'),
  has_default: z.boolean().optional().describe('Whether the database gives it a value if a new record has none.'),
  max_length: z.int().optional(),
  precision: z.int().optional(),
  scale: z.int().optional().describe("Digits after the point, in a number or in a time's seconds."),
});

const relationSchema = z.object({
  name: z.string(),
  label: z.string(),
  kind: z.enum(['one', 'many']),
  target: z.string(),
  via: z.array(z.string()).describe('The fields that hold the reference of a to-one relation.'),
  held_by: z.enum(['self', 'target', 'join_table']).describe('Where the reference is stored.'),
  locked,
  operators,
});

export const resourceSchema = z
  .object({
    name: z.string(),
    label: z.string(),
    key: z.array(z.string()),
    label_field: z.string().nullable(),
    default_sort: sortSchema,
    searchable: z.array(z.string()),
    store: z.enum(['postgres', 'opensearch', 'custom']).describe('Where its rows are kept.'),
    source: z.string().optional().describe('The name of its database, if that is a source apart from the home.'),
    read_only: z.boolean(),
    parents: z.array(z.string()).describe('The resources whose tables it inherits from, or is a partition of.'),
    can: z.array(z.enum(RIGHTS)).describe('What the caller can really do with it.'),
    actions: z.array(actionSchema).describe('The actions that the caller may run.'),
    fields: z.array(fieldSchema),
    relations: z.array(relationSchema),
  })
  .meta({ id: 'Resource' });

export type FieldDescription = z.infer<typeof fieldSchema>;
export type RelationDescription = z.infer<typeof relationSchema>;
export type ResourceDescription = z.infer<typeof resourceSchema>;

export const recordSchema = z
  .object({ key: z.string().nullable(), values: z.record(z.string(), z.unknown()) })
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

export const listSchema = z
  .object({
    data: z.array(recordSchema.extend({ place: z.string().optional().describe('Only if `places` was asked for.') })),
    meta: z.object({
      next_cursor: z.string().nullable(),
      previous_cursor: z.string().nullable(),
      segment: segmentMetaSchema.optional(),
      view_updated_at: z.iso.datetime().optional().describe('The `updated_at` of the view that the query names.'),
      unavailable_sources: unavailableSources,
      ...answeredBy,
    }),
  })
  .meta({ id: 'List' });

export const listRequestSchema = z.strictObject({
  ...queryShape,
  places: z.boolean().optional().describe("Give each record's place in the order, to find its neighbours from later."),
});

export const countRequestSchema = z.strictObject({ ...queryShape, exact: z.boolean().optional() });

export const countSchema = z.object({
  count: z.int(),
  accuracy: z.enum(['exact', 'estimate', 'at_least']),
  ...answeredBy,
});

const repeatable = z.union([z.string(), z.array(z.string())]);

export const flatParametersSchema = z
  .record(z.string(), repeatable)
  .describe(
    '`property=value`, `property.operator=value`, old names, and sort, fields, search, segment, view, page, per_page, cursor, time_zone.',
  );

export const recordParametersSchema = z.strictObject({
  fields: repeatable.optional().describe('Properties, separated by commas.'),
});

export const byResourceSchema = z.strictObject({ resource: z.string().optional() });

export type ByResource = z.infer<typeof byResourceSchema>;
