import { z } from 'zod';
import { nameSchema, querySchema, queryShape } from '../../../query/schema.js';
import { previousShape } from '../../core/saves/previous.js';
import { ignoringReadOnly } from '../../core/saves/read-only.js';
import { segmentSettingsShape } from '../segments/segment-schemas.js';
import { sharedShape, sharedWithSchema } from './sharing.js';

const storedQuerySchema = z
  .strictObject(queryShape)
  .refine(({ view }) => view === undefined, { error: 'A view cannot be built on another view.', path: ['view'] })
  .refine(({ pagination }) => pagination?.cursor === undefined, {
    error: 'A view cannot hold a cursor.',
    path: ['pagination', 'cursor'],
  });

const sharedWith = sharedWithSchema('view');

const sentSchema = z.strictObject({
  name: nameSchema,
  resource: z.string(),
  query: storedQuerySchema,
  shared_with: sharedWith.optional(),
});

export const viewDefinitionSchema = sentSchema.extend(sharedShape('view'));

export const viewSchema = z
  .object({
    id: z.uuid(),
    name: z.string(),
    resource: z.string(),
    query: querySchema,
    shared_with: sharedWith.readonly(),
    owner: z.string().nullable().describe("The author's email."),
    editable: z.boolean(),
    state: z.enum(['ready', 'broken']),
    error: z.string().nullable(),
    updated_at: z.iso.datetime(),
  })
  .meta({ id: 'View' });

export const newViewSchema = ignoringReadOnly(sentSchema, viewSchema);
export const viewReplacementSchema = ignoringReadOnly(sentSchema.extend(previousShape), viewSchema);
export const viewChangesSchema = ignoringReadOnly(sentSchema.extend(previousShape).partial(), viewSchema);

export const promotionSchema = z.strictObject(segmentSettingsShape).partial();

export type ViewDefinition = z.infer<typeof viewDefinitionSchema>;
export type NewView = z.infer<typeof newViewSchema>;
export type ViewChanges = z.infer<typeof viewChangesSchema>;
export type ViewDescription = z.infer<typeof viewSchema>;
export type Promotion = z.infer<typeof promotionSchema>;
