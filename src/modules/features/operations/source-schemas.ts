import { z } from 'zod';

export const sourceSchema = z
  .object({
    name: z.string(),
    state: z.enum(['up', 'down']).describe('As the instance that answers finds it.'),
    down_since: z.iso.datetime().nullable(),
    followed: z.boolean().describe('Whether it has a publication, which live segments need.'),
  })
  .meta({ id: 'Source' });

export type SourceDescription = z.infer<typeof sourceSchema>;
