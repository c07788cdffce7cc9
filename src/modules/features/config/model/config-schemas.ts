import { z } from 'zod';

const reference = { kind: z.string(), name: z.string(), label: z.string() };
const definition = z.record(z.string(), z.unknown()).nullable();

const remarkSchema = z
  .object({
    line: z.int(),
    column: z.int(),
    detail: z.string(),
    hint: z.string().optional(),
    warning: z.literal(true).optional(),
  })
  .meta({ id: 'ConfigRemark' });

const entryChangeSchema = z
  .object({
    ...reference,
    effect: z
      .enum(['create', 'update', 'delete', 'keep'])
      .describe('An entry that only the installation has is deleted with `prune`, and kept without.'),
    before: definition.describe('What the installation has.'),
    after: definition.describe('What the file has.'),
  })
  .meta({ id: 'ConfigChange' });

export const comparisonSchema = z.object({
  data: z.array(entryChangeSchema),
  notes: z
    .array(remarkSchema)
    .describe('Entries that the code declares here, and the records that keys in the file stand for.'),
  dependents: z.array(z.object({ ...reference, detail: z.string() })).describe('The entries that would break.'),
  base: z.string().describe('Send it with `apply`, to be sure that only these changes are made.'),
});

export const appliedSchema = comparisonSchema.pick({ data: true, notes: true }).extend({
  change: z.uuid().nullable().describe('Null if nothing had to change.'),
});

export const warningsSchema = z.object({ data: z.array(z.object({ ...reference, detail: z.string() })) });

const flag = z.stringbool().optional();

export const diffQuerySchema = z.strictObject({ prune: flag.describe('Delete the entries that the file lacks.') });

export const applyQuerySchema = diffQuerySchema.extend({
  force: flag.describe('Go ahead though other entries would break.'),
  base: z.string().max(100).optional().describe('From `diff`. If the changes would now be others, the answer is 409.'),
});

/** Something to say about a place in the file. Lines and columns count from 1. */
export type Remark = z.infer<typeof remarkSchema>;
export type EntryChange = z.infer<typeof entryChangeSchema>;
export type ConfigComparison = z.infer<typeof comparisonSchema>;
export type ConfigApplied = z.infer<typeof appliedSchema>;
export type ExportWarning = z.infer<typeof warningsSchema>['data'][number];
export type ApplyOptions = z.infer<typeof applyQuerySchema>;
