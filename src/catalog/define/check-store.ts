import { z } from 'zod';
import { FIELD_TYPES } from '../../query/operators.js';
import { propertySchema } from '../../query/schema.js';
import { STORE_OPERATORS } from '../custom-store.js';

export const name = z.string().min(1, 'A name cannot be empty.');
export const code = z.custom((value) => typeof value === 'function', 'It must be a function.');
const key = z.array(name).min(1, 'A store needs a key.');
const count = z.int().min(1, 'It must be at least 1.').optional();
const type = z.enum(FIELD_TYPES).exclude(['array']);
const field = z.strictObject({
  type,
  array: z.boolean().optional(),
  choices: z.array(z.string()).optional(),
  nullable: z.boolean().optional(),
});
const cluster = {
  url: z.url({ protocol: /^https?$/, error: 'It must be a URL like https://host:9200.' }),
  client: z.looseObject({}).optional(),
};

// Not strict: a store may be an instance of a class, with members of its own.
const store = z.object({
  fields: z.record(name, z.union([type, field])),
  key,
  pushDown: z
    .strictObject({
      filters: z.record(name, z.array(z.enum(STORE_OPERATORS))),
      sorts: z.array(name),
      search: z.boolean(),
    })
    .partial()
    .optional(),
  rowLimit: count,
  rows: code,
});

const index = z.strictObject({
  openSearch: z.strictObject({
    ...cluster,
    index: name,
    key: key.optional(),
    fields: z.record(name, field.partial()).optional(),
    rowLimit: count,
  }),
});

/** Picks the schema first. With a union, an error would say only that neither matched, and not what is wrong. */
export function storeSchemaFor(given: unknown): z.ZodType {
  return 'openSearch' in Object(given) ? index : store;
}

export const mirrorSchema = z.strictObject({
  ...cluster,
  index: z
    .string()
    .regex(/^[a-z\d][a-z\d._-]{0,199}$/, 'It must be made of small letters, digits, `.`, `_` and `-`.')
    .optional(),
  fields: z.array(propertySchema).optional(),
  related: z.array(propertySchema).optional(),
  maxLagSeconds: count,
  reloadSeconds: count,
  settings: z.looseObject({}).optional(),
});
