import { z } from 'zod';
import { KEPT_DAYS } from './size-table.js';

const error = `\`days\` must be a whole number from 1 to ${KEPT_DAYS}.`;

export const periodSchema = z.strictObject({
  days: z.coerce.number({ error }).int(error).min(1, error).max(KEPT_DAYS, error).default(7),
});

export const sizeHistorySchema = z.object({
  segment: z.string(),
  sizes: z.array(z.object({ at: z.iso.datetime(), size: z.int() })).describe('Oldest first.'),
});

export type SizePeriod = z.infer<typeof periodSchema>;
export type SizeHistory = z.infer<typeof sizeHistorySchema>;
