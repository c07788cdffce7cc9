import { z } from 'zod';
import { ExactNumber } from '../../../query/exact-json.js';
import { timeZoneSchema } from '../../../query/schema.js';
import type { Values } from '../../core/writer/draft.js';

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** Not `z.record`, which would drop a name such as `__proto__` without a word. */
export const valuesSchema = z
  .unknown()
  .refine(isObject, 'Expected an object of values by name.')
  .meta({ type: 'object' }) as z.ZodType<Values>;

export const reasonSchema = z.string().trim().max(1000, 'A reason has 1,000 characters at most.').optional();

export const creationSchema = z.strictObject({
  values: valuesSchema,
  reason: reasonSchema,
  time_zone: timeZoneSchema.optional(),
});

export const updateSchema = creationSchema.extend({ previous: valuesSchema.optional() });

export const reasonParametersSchema = z.strictObject({ reason: reasonSchema });

export type ReasonParameters = z.infer<typeof reasonParametersSchema>;
