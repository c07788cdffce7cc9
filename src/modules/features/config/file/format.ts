import { z } from 'zod';
import type { Kind } from '../../../core/registry/kind.js';

/** Raised only when an older Backroom would misread a file. A new kind or key needs no new version. */
export const FORMAT_VERSION = 1;

export type KindSchema = Pick<Kind, 'name' | 'schema'>;
export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** For editors and for a team's CI. Draft 7 is the one that YAML editors know best. */
export function jsonSchemaOf(kinds: readonly KindSchema[]): JsonSchema {
  const lists = Object.fromEntries(kinds.map(({ name, schema }) => [name, z.array(schema).nullish()]));
  const file = z
    .strictObject({ version: z.literal(FORMAT_VERSION), ...lists })
    .meta({ title: 'Backroom configuration' });
  return z.toJSONSchema(file, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
}
