import { z } from 'zod';

export const revealSchema = z.strictObject({
  field: z.string().min(1),
  reason: z.string().trim().min(1, 'Say why you need to see it.').max(1000, 'A reason holds 1000 characters at most.'),
});
