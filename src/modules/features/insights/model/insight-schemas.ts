import { z } from 'zod';
import { querySchema } from '../../../../query/schema.js';
import { READ_KINDS } from '../../../core/reader/reader-hooks.js';
import { KEPT_HOURS } from '../timing/timing-table.js';

const kindSchema = z.enum(READ_KINDS);
const statementKindSchema = z.enum([...READ_KINDS, 'build']);
const wholeNumber = (name: string, most: number): z.ZodType<number> => {
  const error = `\`${name}\` must be a whole number from 1 to ${most}.`;
  return z.coerce.number({ error }).int(error).min(1, error).max(most, error);
};

export const rankingParametersSchema = z.strictObject({
  by: z.enum(['resource', 'view', 'segment', 'shape']).default('shape'),
  sort: z.enum(['p95_ms', 'median_ms', 'total_ms', 'calls', 'timeouts']).default('p95_ms'),
  hours: wholeNumber('hours', KEPT_HOURS).default(24),
  limit: wholeNumber('limit', 1000).default(50),
  kind: kindSchema.optional(),
  resource: z.string().optional(),
  view: z.string().optional().describe("A view's id."),
  segment: z.string().optional(),
});

const SUBJECTS = ['shape', 'view', 'segment', 'resource'] as const;

export const explainRequestSchema = z
  .strictObject({
    shape: z.string().regex(/^\w+$/, 'A shape is named by its id.').optional(),
    view: z.string().optional().describe("A view's id."),
    segment: z.string().optional(),
    resource: z.string().optional(),
    query: querySchema.optional().describe('With `resource`.'),
    kind: statementKindSchema.optional(),
    analyze: z.boolean().optional().describe('With `false` the statement is planned, and not run.'),
  })
  .refine(
    (body) => SUBJECTS.filter((key) => body[key] !== undefined).length === 1,
    'Send one of `shape`, `view`, `segment` and `resource`.',
  )
  .refine(({ query, resource }) => query === undefined || resource !== undefined, {
    error: '`query` goes with `resource`.',
    path: ['query'],
  })
  .refine(({ kind, segment }) => kind !== 'build' || segment !== undefined, {
    error: 'Only a segment has a build.',
    path: ['kind'],
  });

export const rankedSchema = z.object({
  kind: kindSchema,
  resource: z.string(),
  view: z.object({ id: z.string(), name: z.string().nullable() }).nullable(),
  segment: z.string().nullable(),
  shape: z.object({ id: z.string(), query: z.unknown() }).nullable(),
  calls: z.int(),
  timeouts: z.int(),
  median_ms: z.number(),
  p95_ms: z.number(),
  max_ms: z.number(),
  total_ms: z.number(),
  explain: explainRequestSchema.nullable().describe('The body to send to `/api/insights/explain`.'),
});

const planNodeSchema = z
  .object({
    id: z.int(),
    type: z.string(),
    table: z.object({ schema: z.string(), name: z.string() }).nullable(),
    index: z.string().nullable(),
    condition: z.string().nullable().describe('What an index looks up, or what a join matches on.'),
    filter: z.string().nullable().describe('What is tested row by row.'),
    sort_key: z.array(z.string()),
    rows: z.number().describe('Over all loops. The estimate, if the statement was not run.'),
    estimated_rows: z.number(),
    rows_removed: z.number().nullable(),
    loops: z.number().nullable(),
    total_ms: z.number().nullable(),
    self_ms: z.number().nullable(),
    share: z.number().describe('Its own part of the time, or of the cost, from 0 to 1.'),
    buffers: z.object({ hit: z.int(), read: z.int() }).nullable(),
    get children(): z.ZodArray<typeof planNodeSchema> {
      return z.array(planNodeSchema);
    },
  })
  .meta({ id: 'PlanNode' });

const findingSchema = z.object({
  code: z.enum([
    'dominant_scan',
    'discarded_join',
    'filter_index',
    'sort_index',
    'foreign_key_index',
    'search_index',
    'search_not_indexable',
    'deep_page',
    'sort_not_carried',
    'make_segment',
  ]),
  message: z.string(),
  node: z.int().nullable().describe('The node of the plan that it is about.'),
  statements: z.array(z.string()).describe('SQL to run by hand: in order, and outside a transaction.'),
});

export const explanationSchema = z
  .object({
    kind: statementKindSchema,
    resource: z.string(),
    query: querySchema.nullable().describe('What was explained. Change it and send it back with `resource`.'),
    view: z
      .object({
        id: z.string(),
        name: z.string(),
        owner: z.string().nullable(),
        shared_with: z.array(z.string()).readonly(),
        query: querySchema,
      })
      .nullable()
      .describe('The view that the query names.'),
    values: z.enum(['sampled', 'supplied', 'stored']).describe("Where the query's values come from."),
    sql: z.string(),
    parameters: z.array(z.unknown()),
    analyzed: z.boolean(),
    timed_out: z.boolean(),
    planning_ms: z.number().nullable(),
    execution_ms: z.number().nullable(),
    notes: z.array(z.string()),
    plan: planNodeSchema,
    findings: z.array(findingSchema),
  })
  .meta({ id: 'Explanation' });

export type RankingParameters = z.infer<typeof rankingParametersSchema>;
export type Ranked = z.infer<typeof rankedSchema>;
export type ExplainRequest = z.infer<typeof explainRequestSchema>;
export type PlanNode = z.infer<typeof planNodeSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Explanation = z.infer<typeof explanationSchema>;
