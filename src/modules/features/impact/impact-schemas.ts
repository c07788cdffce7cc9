import { z } from 'zod';

export const usesSchema = z
  .object({
    data: z.array(
      z.object({
        kind: z.enum(['role', 'segment', 'view', 'chart', 'action', 'layout']),
        name: z.string(),
        dashboard: z.string().optional().describe("The name of a chart's dashboard."),
      }),
    ),
    meta: z.object({ unseen: z.int().describe('How many more there are, which the caller may not see.') }),
  })
  .meta({ id: 'Uses' });

export const audienceSchema = z.object({
  data: z.array(
    z.object({
      role: z.string(),
      unseen: z.array(z.string()).describe("The ids of the caller's charts that this role would not see."),
    }),
  ),
});

export type Uses = z.infer<typeof usesSchema>;
export type Audience = z.infer<typeof audienceSchema>;
