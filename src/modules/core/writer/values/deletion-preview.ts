import { z } from 'zod';

const effectSchema = z.object({
  resource: z.string().describe('A resource, or a table that is none.'),
  change: z.enum(['delete', 'update']),
  count: z.int().nullable().describe('Null if Backroom may not read the table.'),
});

export type Effect = z.infer<typeof effectSchema>;

const referrersSchema = z.object({
  resource: z.string(),
  count: z.int().nullable().describe('Null if they could not be counted.'),
  more: z.boolean().describe('True if there are more than were counted.'),
});

export type Referrers = z.infer<typeof referrersSchema>;

export const deletionPreviewSchema = z
  .object({
    effects: z.array(effectSchema).describe("What the database's foreign keys would also delete or update."),
    complete: z.boolean().describe('False if there are more than were counted.'),
    soft: z.literal(true).optional().describe('Present if the row would be marked as deleted, and not removed.'),
    referrers: z
      .array(referrersSchema)
      .optional()
      .describe('Records in another database or store that refer to it, if any. They stay as they are.'),
    refusal: z.object({ code: z.string(), detail: z.string(), hint: z.string().optional() }).nullable(),
  })
  .meta({ id: 'DeletionPreview' });

export type DeletionPreview = z.infer<typeof deletionPreviewSchema>;
