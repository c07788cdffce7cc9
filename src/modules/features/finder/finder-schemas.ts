import { z } from 'zod';

export const findRequestSchema = z.strictObject({
  text: z.string().trim().min(1, 'Say what to look for.').max(320, 'A search holds 320 characters at most.'),
  indexed_only: z.boolean().optional().describe('Only keys and indexed columns, which answer at once.'),
});

const hitSchema = z.object({
  resource: z.string(),
  key: z.string(),
  label: z.unknown().describe('The name of the record, or null.'),
  match: z.enum(['key', 'exact', 'words']),
  field: z.string().nullable().describe('The property that matched, unless it was the key.'),
  value: z.unknown().describe('What that field holds, as the caller may see it.'),
});

export const searchResultsSchema = z.object({
  data: z.array(hitSchema),
  meta: z.object({
    more: z.array(z.string()).describe('Resources that hold more matches than are given.'),
    unfinished: z.array(z.string()).describe('Resources that were not searched in full in the time allowed.'),
    failed: z.array(z.string()).describe('Resources that cannot be listed at present.'),
    unavailable_sources: z.array(z.string()).optional().describe('The sources that did not answer, if any.'),
  }),
});

export type FindRequest = z.infer<typeof findRequestSchema>;
export type Hit = z.infer<typeof hitSchema>;
export type SearchResults = z.infer<typeof searchResultsSchema>;
