import { z } from 'zod';
import { ExactNumber } from '../../../../query/exact-json.js';
import { formatSchema } from '../../../../query/formats.js';
import { filterGroupSchema, querySchema } from '../../../../query/schema.js';
import { reasonSchema, valuesSchema } from '../../../core/writer/values/given-values.js';

const bound = z.union([z.string(), z.number()]).optional();

export const actionNameSchema = z
  .string()
  .regex(/^[a-zA-Z][\w-]{0,99}$/, 'A name is a letter, then letters, digits, `_` and `-`.');

const constant = z.preprocess(
  (value) => (value instanceof ExactNumber ? value.digits : value),
  z.union([z.string().max(10_000), z.number(), z.boolean(), z.null()], {
    error: 'A value is a string, a number, a boolean or null.',
  }),
);

/** One field that a simple action sets, and where its value comes from. */
export const assignmentSchema = z
  .strictObject({
    field: z.string().min(1).max(1000).describe('A field, or a to-one relation.'),
    value: constant.optional().describe("As an edit takes it: in the stored unit, or a related record's key."),
    answer: z.string().max(100).optional().describe('The name of a question in the form.'),
    user: z.string().min(1).max(100).optional().describe('`email`, `id`, `role` or an attribute of whoever asked.'),
    now: z.literal(true).optional(),
  })
  .refine(
    ({ value, answer, user, now }) => [value, answer, user, now].filter((one) => one !== undefined).length === 1,
    'Give one of `value`, `answer`, `user` and `now`.',
  );

export const shownAssignmentSchema = z.object({
  ...assignmentSchema.shape,
  label: z.string().describe("The field's label in the default layout, which is the same for every role."),
  format: formatSchema.optional().describe('Its format there.'),
});

export const formFieldSchema = z
  .object({
    name: z.string(),
    label: z.string(),
    type: z.enum(['text', 'long_text', 'integer', 'decimal', 'boolean', 'date', 'choice', 'record', 'file', 'image']),
    required: z.boolean(),
    help: z.string().optional(),
    default: z.union([z.string(), z.number(), z.boolean()]).optional(),
    min: bound,
    max: bound,
    min_length: z.int().optional(),
    max_length: z.int().optional(),
    max_bytes: z.int().optional().describe('For a `file` or an `image`, whose value is `{upload}`.'),
    scale: z.int().optional().describe('The most decimal places.'),
    choices: z.array(z.object({ value: z.string(), label: z.string() })).optional(),
    resource: z.string().optional().describe('The resource of a `record`, whose value is a key.'),
  })
  .meta({ id: 'FormField' });

export const actionSchema = z
  .object({
    name: z.string(),
    label: z.string(),
    description: z.string().nullable(),
    form: z.array(formFieldSchema),
    many: z.boolean().describe('Whether it takes more than one record.'),
    max_records: z.int(),
    dangerous: z.boolean(),
    conditional: z.boolean().describe('Whether it applies to some records only.'),
    when: filterGroupSchema.nullable().describe('Which ones, if the caller may use that filter.'),
    approval: z
      .object({
        required: z.enum(['always', 'sometimes']),
        description: z.string().nullable(),
        expires_in_hours: z.number(),
      })
      .nullable(),
    sets: z
      .array(shownAssignmentSchema)
      .optional()
      .describe('For a simple action: what it sets, of what the caller sees.'),
    shortcut: z.boolean().optional().describe('Set if it has no rights of its own, so that no role has to list it.'),
    revision: z.string().optional().describe('For a simple action. It differs once the form or `sets` does.'),
  })
  .meta({ id: 'Action' });

export type Assignment = z.infer<typeof assignmentSchema>;
export type ShownAssignment = z.infer<typeof shownAssignmentSchema>;
export type FormFieldDescription = z.infer<typeof formFieldSchema>;
export type ActionDescription = z.infer<typeof actionSchema>;

const keys = z.array(z.string());

export const actionRequestSchema = z
  .strictObject({
    keys: keys.optional(),
    query: querySchema.optional().describe('Every record that matches, whatever its `pagination`.'),
    except: keys.optional(),
    input: valuesSchema.optional(),
    reason: reasonSchema,
    expected_count: z.int().min(0).optional().describe("The preview's `count`. Any other number of records is a 409."),
    revision: z.string().optional().describe("The action's `revision` when its form was shown. Any other is a 409."),
  })
  .refine((body) => (body.keys === undefined) !== (body.query === undefined), 'Send either `keys` or `query`.')
  .refine((body) => !body.except || body.query, { path: ['except'], error: '`except` goes with `query`.' })
  .meta({ id: 'ActionRequest' });

export type ActionRequest = z.infer<typeof actionRequestSchema>;

export const previewSchema = z.object({
  count: z.int().describe('The records that the action would run on.'),
  not_applicable: z.int().describe("Chosen records that do not meet the action's condition."),
  needs_approval: z.boolean().nullable().describe('Null while that depends on input which is not valid yet.'),
});

export type Preview = z.infer<typeof previewSchema>;
