import { z } from 'zod';
import { formatSchema } from '../../query/formats.js';
import { FIELD_TYPES } from '../../query/operators.js';
import { parseWith } from '../../query/parse.js';
import { Problem, quote } from '../../query/problem.js';
import { conditionSchema, filterGroupSchema, propertySchema, sortSchema, timeZoneSchema } from '../../query/schema.js';
import { ANY_KEY, MOST_KEYS } from '../conventions.js';
import { code, mirrorSchema, name, storeSchemaFor } from './check-store.js';
import type { ResourceDefinition } from './definition.js';

const label = name.optional();
const type = z.enum(FIELD_TYPES).exclude(['enum', 'array']);
const format = z.preprocess((given) => (given === false ? undefined : given), formatSchema.optional()).optional();
const on = z.record(name, name).refine((pairs) => Object.keys(pairs).length > 0, '`on` needs a pair of columns.');
const byName = (schema: z.ZodType): z.ZodType => z.record(name, schema);
const exactlyOne = (a: unknown, b: unknown): boolean => (a === undefined) !== (b === undefined);

const secretPath = z
  .union([name.transform((path) => path.split('.')), z.array(z.string())])
  .refine((keys) => keys.length > 0 && keys.length <= MOST_KEYS, `A path has 1 to ${MOST_KEYS} keys.`)
  .refine((keys) => keys.at(-1) !== ANY_KEY, 'A path ends in the name of a key.');
const targets = z.record(name, name).refine((all) => Object.keys(all).length > 0, '`targets` cannot be empty.');

const dependsOn: z.ZodType = z
  .array(z.strictObject({ table: name, on, columns: z.array(name).optional(), dependsOn: z.lazy(() => dependsOn) }))
  .optional();

const filter = z.union([conditionSchema, filterGroupSchema]);
const step = z.union([z.strictObject({ name, filter }), z.strictObject({ name, build: code, dependsOn })]);
const rule = z.union([conditionSchema, filterGroupSchema, z.strictObject({ name, steps: z.array(step) })], {
  error: 'It must be a filter or a query object.',
});

const choices = z.record(name, rule).refine((rules) => Object.keys(rules).length > 0, '`choices` cannot be empty.');
const parameter = z.strictObject({ when: code.optional(), filter: code });

const segment = z
  .strictObject({
    name,
    label,
    filter: rule.optional(),
    keys: code.optional(),
    sort: sortSchema.optional(),
    timeZone: timeZoneSchema.optional(),
    freshness: z.enum(['live', 'scheduled', 'per_request']).optional(),
    everySeconds: z.int().min(1, '`everySeconds` must be at least 1.').optional(),
    sharedWith: z.array(name).optional(),
  })
  .refine(({ filter, keys }) => exactlyOne(filter, keys), 'A segment has either `filter` or `keys`.');

const definitionSchema = z
  .strictObject({
    entity: z.custom((value) => typeof value === 'function' || 'options' in Object(value), 'It must be an entity.'),
    table: name,
    name,
    label: name,
    key: z.array(propertySchema).refine((key) => new Set(key).size === key.length, 'A field is named twice.'),
    labelField: propertySchema,
    presentation: z
      .strictObject({
        columns: z.array(propertySchema),
        related: z.array(propertySchema),
        group: name,
        inMenu: z.boolean(),
      })
      .partial(),
    defaultSort: sortSchema,
    searchable: z.array(propertySchema),
    scope: rule,
    fields: byName(
      z.strictObject({
        label,
        type: type.optional(),
        format,
        secret: z.boolean().optional(),
        secretPaths: z.array(secretPath).optional(),
      }),
    ),
    relations: byName(
      z.strictObject({
        label,
        kind: z.enum(['one', 'many']),
        target: name,
        on,
        through: z.strictObject({ table: name, on }).optional(),
        inverse: name.optional(),
      }),
    ),
    polymorphic: byName(z.strictObject({ type: name, id: name, targets, inverse: name.optional() })),
    softDelete: name,
    timestamps: z.strictObject({ created: name.optional(), updated: name.optional() }),
    lockVersion: name,
    computed: byName(z.strictObject({ label, type, sql: code, dependsOn })),
    virtual: byName(z.union([z.strictObject({ label, choices }), z.strictObject({ label, when: rule })])),
    parameters: byName(z.union([parameter, z.array(parameter)])),
    segments: z.array(segment),
    store: z.unknown(),
    mirror: mirrorSchema,
  })
  .partial()
  .refine(
    ({ entity, table, store }) => (store ? !entity && !table : exactlyOne(entity, table)),
    'A definition has either `entity` or `table`, or else a `store`.',
  )
  .refine(({ store, name }) => !store || name !== undefined, 'A resource in a store needs a `name`.');

export function subjectOf({ entity, table, store, name: own }: ResourceDefinition): string | undefined {
  if (store) return typeof own === 'string' ? own : undefined;
  // An `EntitySchema` keeps its name in its options.
  const { name, options } = Object(entity) as { name?: string; options?: { name?: string } };
  return typeof table === 'string' ? table : (options?.name ?? name);
}

/** Checks the shape of a definition at run time, since one from a configuration file has not been type-checked. */
export function faultInDefinition(definition: ResourceDefinition): string | undefined {
  try {
    parseWith(definitionSchema, definition);
    if (definition.store) parseWith(z.object({ store: storeSchemaFor(definition.store) }), definition);
    return undefined;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const { pointer, hint } = error.details;
    const subject = subjectOf(Object(definition) as ResourceDefinition);
    const place = `${subject ? `The definition of ${quote(subject)}` : 'A definition'}${pointer ? `, at ${pointer}` : ''}`;
    return `${place}: ${error.message}${hint ? ` ${hint}` : ''}`;
  }
}
