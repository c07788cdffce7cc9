import { z } from 'zod';

export const newNoteSchema = z.strictObject({
  text: z.string().trim().min(1, 'A note cannot be empty.').max(4000, 'A note holds 4,000 characters at most.'),
});

export const noteSchema = z
  .object({
    id: z.uuid(),
    text: z.string(),
    author: z.string().describe('Their email when they wrote it.'),
    created_at: z.string(),
    deletable: z.boolean().describe('Whether the caller may delete it.'),
  })
  .meta({ id: 'Note' });

export type NewNote = z.infer<typeof newNoteSchema>;
export type Note = z.infer<typeof noteSchema>;
