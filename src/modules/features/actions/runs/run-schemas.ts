import { z } from 'zod';
import { shownAssignmentSchema, formFieldSchema } from '../define/action-schemas.js';
import { OUTCOMES } from './results.js';

const STATES = [
  'awaiting_approval',
  'queued',
  'running',
  'done',
  'failed',
  'cancelled',
  'rejected',
  'expired',
] as const;
export const APPROVAL_STATES = ['pending', 'approved', 'rejected', 'cancelled', 'expired'] as const;

const person = z.object({ id: z.string(), email: z.string() });
const time = z.iso.datetime();
const status = z.enum(['pending', ...OUTCOMES]);

const runShape = {
  id: z.uuid(),
  resource: z.string(),
  action: z.string(),
  label: z.string(),
  dangerous: z.boolean(),
  state: z.enum(STATES).describe('`done` means that every record has a result, whatever it is.'),
  error: z.string().nullable().describe('Why a `failed` run stopped.'),
  requested_by: person,
  reason: z.string().nullable(),
  form: z.array(formFieldSchema),
  input: z.record(z.string(), z.unknown()).describe('A record is `{key, label}`, or null if the caller cannot see it.'),
  sets: z
    .array(shownAssignmentSchema)
    .optional()
    .describe('For a simple action: what it sets, of what the caller sees.'),
  outdated: z.boolean().optional().describe('Set if a simple action has changed since. It then cannot be approved.'),
  first_key: z.string().nullable().describe('The key of its first record, of those that the caller may see.'),
  counts: z.record(z.enum(['total', ...status.options]), z.int()),
  approval: z
    .object({
      state: z.enum(APPROVAL_STATES),
      rule: z.string().nullable(),
      expires_at: time,
      decided_by: person.nullable(),
      decided_at: time.nullable(),
      comment: z.string().nullable(),
    })
    .nullable(),
  can: z.array(z.enum(['approve', 'reject', 'cancel'])),
  created_at: time,
  finished_at: time.nullable(),
};

export const runSchema = z.object(runShape).meta({ id: 'ActionRun' });

const resultSchema = z
  .object({
    key: z.string(),
    label: z.unknown().describe('Null if the caller cannot see the record now.'),
    status: status.describe('In a run that has ended, a `pending` record was never reached.'),
    code: z.string().nullable(),
    message: z.string().nullable(),
    changed: z.boolean().describe('Whether a record that awaits approval has changed since the request.'),
  })
  .meta({ id: 'ActionResult' });

const meta = z.object({ next_cursor: z.string().nullable() });

export const runAnswerSchema = z.object({ ...runShape, results: z.array(resultSchema).describe('The first 25.') });
export const runListSchema = z.object({ data: z.array(runSchema), meta });
export const resultListSchema = z.object({ data: z.array(resultSchema), meta });

const perPage = z.coerce.number<string>().int().min(1).optional();
const NOT_A_CURSOR = 'That is not a cursor of this list.';

export const listShape = {
  resource: z
    .string()
    .regex(/^[^\0]*$/)
    .optional(),
  requested_by: z.enum(['me', 'others']).optional(),
  per_page: perPage,
  cursor: z.uuid(NOT_A_CURSOR).optional(),
};

export const runParametersSchema = z.strictObject({ ...listShape, state: z.enum(STATES).optional() });

export const resultParametersSchema = z.strictObject({
  status: status.optional(),
  per_page: perPage,
  cursor: z
    .string()
    .regex(/^\d{1,9}$/, NOT_A_CURSOR)
    .optional(),
});

export type Run = z.infer<typeof runSchema>;
export type RunAnswer = z.infer<typeof runAnswerSchema>;
export type RunList = z.infer<typeof runListSchema>;
export type ResultList = z.infer<typeof resultListSchema>;
export type RunParameters = z.infer<typeof runParametersSchema>;
export type ResultParameters = z.infer<typeof resultParametersSchema>;
