import { z } from 'zod';
import { KINDS } from './find/finding.js';

const STATES = ['open', 'accepted', 'dismissed'] as const;
const MOST_IDS = 10_000;

export const suggestionSchema = z
  .object({
    id: z.string(),
    kind: z.enum(KINDS),
    resource: z.string(),
    field: z.string().optional(),
    reason: z.string(),
    change: z.object({ table: z.string() }).loose().describe('The definition that accepting it applies.'),
    state: z.enum(STATES),
    decided_by: z.string().optional(),
    decided_at: z.string().optional(),
    problem: z.string().optional().describe('Why an accepted one is not in force as it was accepted.'),
  })
  .meta({ id: 'Suggestion' });

export const suggestionListSchema = z.object({
  data: z.array(suggestionSchema),
  meta: z.object({
    skipped: z.array(z.object({ resource: z.string(), reason: z.string() })).describe('What could not be sampled.'),
    unchecked: z.int().describe('How many tables there was no time for. Ask again to go on with them.'),
  }),
});

export const listQuerySchema = z.strictObject({
  state: z
    .enum([...STATES, 'all'])
    .optional()
    .describe('By default, `open`.'),
  refresh: z.enum(['true', 'false']).optional().describe('Whether to sample every table again.'),
});

const FORCE = 'Whether to go ahead even if something would stop working.';

export const decisionSchema = z.strictObject({ force: z.enum(['true', 'false']).optional().describe(FORCE) });
export const decisionsSchema = z.strictObject({
  ids: z.array(z.string().max(1000)).min(1).max(MOST_IDS),
  force: z.boolean().optional().describe(FORCE),
});

export const outcomeSchema = z.object({
  id: z.string(),
  state: z.enum([...STATES, 'unknown']).describe('`unknown` if it is not suggested, or no longer.'),
});

export type SuggestionDescription = z.infer<typeof suggestionSchema>;
export type SuggestionList = z.infer<typeof suggestionListSchema>;
export type ListQuery = z.infer<typeof listQuerySchema>;
export type Decision = z.infer<typeof decisionSchema>;
export type Decisions = z.infer<typeof decisionsSchema>;
export type Outcome = z.infer<typeof outcomeSchema>;

/** Something that a decision would break. The problem `has_dependents` lists them. */
export interface Dependent {
  /** What an entry of the registry is called, or `chart`, `relation` or `definition`. */
  readonly kind: string;
  readonly name: string;
  readonly detail: string;
}
