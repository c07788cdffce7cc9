import { z } from 'zod';
import { ignoringReadOnly } from '../../core/saves/read-only.js';
import { isObject } from '../../platform/settings/option-schema.js';

export const MOST_CHANGES = 1000;

const name = z.string().min(1).max(1000);
const definition = z.record(z.string(), z.unknown()).describe("As the kind's schema has it.");
const reference = z.object({ kind: z.string(), name: z.string(), label: z.string() });

export const entrySchema = z
  .object({
    ...reference.shape,
    resource: z.string().nullable(),
    origin: z.enum(['code', 'api']).describe('Where the definition in force comes from. The code wins.'),
    definition: definition.nullable().describe('The one in force. Null if it is code that cannot be shown.'),
    set_aside: definition.nullable().describe("A stored definition that the code's has taken the place of."),
    declared: definition.nullable().describe("The code's definition, if a stored one is in force in its place."),
    clash: z.string().nullable().describe('For a name that is both declared and stored: which is in force, and why.'),
    version: z.int().nullable().describe('Of what is stored. Null if nothing is.'),
    author: z.string().nullable(),
    changed_at: z.iso.datetime().nullable(),
    problems: z
      .array(z.object({ pointer: z.string(), detail: z.string(), hint: z.string().optional() }))
      .describe('What no longer fits the schema or the other entries.'),
    uses: z.array(reference),
    used_by: z.array(reference),
  })
  .meta({ id: 'RegistryEntry' });

export const entriesQuerySchema = z.strictObject({ kind: name.optional(), resource: name.optional() });

export const changesSchema = z.strictObject({
  changes: z
    .array(
      ignoringReadOnly(
        z.strictObject({
          kind: name,
          name: name.optional().describe('Needed to delete.'),
          definition: z
            .unknown()
            .refine((sent) => sent === null || isObject(sent), 'Expected a definition, or null to delete.'),
          version: z.int().min(1).nullable().describe('The version that you read, or null for a new entry.'),
        }),
        entrySchema,
      ),
    )
    .min(1)
    .max(MOST_CHANGES),
  force: z.boolean().optional().describe('Go ahead though other entries would break. For administrators.'),
});

export const undoSchema = changesSchema.pick({ force: true });

export const versionSchema = z
  .object({
    ...reference.shape,
    change: z.uuid().describe('Shared by the versions that were saved together.'),
    undoes: z.uuid().nullable().describe('The change that this one took back.'),
    version: z.int(),
    author: z.string(),
    changed_at: z.iso.datetime(),
    before: definition.nullable(),
    after: definition.nullable(),
  })
  .meta({ id: 'RegistryVersion' });

export const historyQuerySchema = z.strictObject({
  kind: name.optional(),
  name: name.optional(),
  cursor: z.coerce.number().int().min(1).optional(),
});

export const historySchema = z.object({
  data: z.array(versionSchema),
  meta: z.object({ next_cursor: z.string().nullable() }),
});

export const savedSchema = z.object({
  change: z.uuid().nullable().describe('Null if nothing had to change.'),
  data: z.array(versionSchema),
});

export type EntryDescription = z.infer<typeof entrySchema>;
export type EntriesQuery = z.infer<typeof entriesQuerySchema>;
export type RegistryChanges = z.infer<typeof changesSchema>;
export type VersionDescription = z.infer<typeof versionSchema>;
export type HistoryQuery = z.infer<typeof historyQuerySchema>;
export type RegistryHistory = z.infer<typeof historySchema>;
export type SavedChanges = z.infer<typeof savedSchema>;
