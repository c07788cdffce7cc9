import { z } from 'zod';

const verificationSchema = z.object({
  finished_at: z.string(),
  ok: z.boolean(),
  events: z.int(),
  fault_count: z.int(),
  faults: z.array(
    z.object({ kind: z.enum(['altered', 'removed', 'inserted']), event: z.string(), message: z.string() }),
  ),
  error: z.string().nullable().describe('Why it could not finish.'),
});

export const statusSchema = z.object({
  sealed: z.object({ seal: z.int(), event: z.string(), at: z.string(), checkpoint: z.string() }).nullable(),
  unsealed: z.int(),
  verifying: z.boolean(),
  last_verification: verificationSchema.nullable(),
});

export const historyParametersSchema = z.strictObject({
  per_page: z.coerce.number().int().min(1).optional(),
  cursor: z
    .string()
    .regex(/^[1-9]\d{0,14}$/, 'Expected the next_cursor of an earlier page')
    .optional(),
});

export const historySchema = z.object({
  data: z.array(
    z.object({
      occurred_at: z.string(),
      action: z.string(),
      actor: z.string().nullable(),
      reason: z.string().nullable(),
      name: z.string().nullable().describe('The action, the field revealed or the relation changed.'),
      changes: z.array(z.object({ field: z.string(), before: z.unknown(), after: z.unknown() })),
    }),
  ),
  meta: z.object({ next_cursor: z.string().nullable() }),
});

export type AuditStatus = z.infer<typeof statusSchema>;
export type VerificationReport = z.infer<typeof verificationSchema>;
export type HistoryParameters = z.infer<typeof historyParametersSchema>;
export type History = z.infer<typeof historySchema>;
