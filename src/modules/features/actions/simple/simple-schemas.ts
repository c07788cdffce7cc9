import { z } from 'zod';
import type { FilterGroup } from '../../../../query/ast.js';
import { filterGroupSchema } from '../../../../query/schema.js';
import { actionNameSchema, assignmentSchema } from '../define/action-schemas.js';
import { PLAIN_DECIMAL } from '../define/check-input.js';

const MOST_PARTS = 50;

const label = z.string().trim().min(1, 'A label cannot be empty.').max(100, 'A label holds 100 characters at most.');
const words = z.string().trim().min(1).max(1000).optional();
const number = z
  .union([z.string(), z.number()])
  .refine((given) => PLAIN_DECIMAL.test(String(given)), 'Expected a number, such as 12.50.');

const questionSchema = z.strictObject({
  name: actionNameSchema,
  label: label.optional(),
  help: words,
  type: z
    .enum(['text', 'long_text', 'integer', 'decimal', 'boolean', 'date', 'choice', 'record'])
    .optional()
    .describe('By default, what suits the field that its answer sets, or else `text`.'),
  required: z.boolean().optional().describe('An answer that is left empty leaves its field as it is.'),
  choices: z
    .array(z.string().min(1).max(1000))
    .min(1)
    .max(200)
    .optional()
    .describe('The answers to choose from, as they are stored. By default, all that the field offers.'),
  min: number.optional().describe('In the unit that people see: euros, not cents.'),
  max: number.optional(),
});

const approvalSchema = z.strictObject({
  when: filterGroupSchema.optional().describe('Approval is needed if any of the records meets this.'),
  answer: z
    .strictObject({ name: z.string(), over: number })
    .optional()
    .describe('Approval is needed if this answer is over a number, in the unit that people see.'),
  description: words,
  expires_in_hours: z.number().positive().max(8760).optional(),
});

export const simpleActionSchema = z.strictObject({
  resource: z.string().min(1).max(1000),
  name: actionNameSchema,
  label: label.optional(),
  description: words,
  shortcut: z
    .boolean()
    .optional()
    .describe('A shortcut has no rights of its own. It is offered to whoever could make its change by hand.'),
  when: filterGroupSchema.optional().describe('The records that it applies to. By default, all.'),
  form: z.array(questionSchema).max(MOST_PARTS).optional(),
  set: z.array(assignmentSchema).min(1, 'An action sets at least one field.').max(MOST_PARTS),
  approval: approvalSchema.optional().describe('With neither `when` nor `answer`, approval is always needed.'),
  max_records: z.int().min(1).max(100_000_000).optional(),
  dangerous: z.boolean().optional(),
});

export type SimpleAction = z.infer<typeof simpleActionSchema>;
export type Question = z.infer<typeof questionSchema>;

/** The name of the registry's kind. */
export const ACTIONS = 'actions';

/** An action's filters, each with its pointer. */
export function filtersOf({ when, approval }: SimpleAction): (readonly [FilterGroup, string])[] {
  return [
    ...(when ? [[when, '/when'] as const] : []),
    ...(approval?.when ? [[approval.when, '/approval/when'] as const] : []),
  ];
}
