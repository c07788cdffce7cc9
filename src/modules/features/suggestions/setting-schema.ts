import { z } from 'zod';
import type { Fragment } from '../../../catalog/define/stored-setting.js';
import { toPointer } from '../../../query/problem.js';

const name = z.string().min(1).max(1000);
const columns = z.record(name, name);

const relation = z.strictObject({
  label: name.optional(),
  kind: z.enum(['one', 'many']),
  target: name,
  on: columns,
  through: z.strictObject({ table: name, on: columns }).optional(),
  inverse: name.optional(),
});

const secret = z
  .strictObject({
    secret: z.literal(true).optional(),
    secret_paths: z.array(z.union([name, z.array(z.string())])).optional(),
  })
  .refine((field) => (field.secret ?? field.secret_paths) !== undefined, 'Give `secret` or `secret_paths`.');

export const settingDefinitionSchema = z
  .strictObject({
    // Longer ones may not fit the index that they are stored in.
    name: name.max(500).describe('The id of the suggestion that it came from, or any other name.'),
    table: name,
    relations: z.record(name, relation).optional(),
    polymorphic: z
      .record(name, z.strictObject({ type: name, id: name, targets: columns, inverse: name.optional() }))
      .optional(),
    fields: z.record(name, secret).optional(),
    soft_delete: name.optional(),
    timestamps: z.strictObject({ created: name.optional(), updated: name.optional() }).optional(),
    lock_version: name.optional(),
  })
  .refine((setting) => Object.keys(setting).length > 2, 'A setting needs more than `name` and `table`.');

/** An accepted suggestion, as the registry holds it. */
export type SettingDefinition = z.infer<typeof settingDefinitionSchema>;

const CAMEL_CASE = { soft_delete: 'softDelete', lock_version: 'lockVersion', secret_paths: 'secretPaths' };
const SNAKE_CASE = Object.fromEntries(Object.entries(CAMEL_CASE).map(([snake, camel]) => [camel, snake]));

/** The code's options are in camel case, and definitions in snake case. */
function respelt(setting: { readonly fields?: object }, spellings: Readonly<Record<string, string>>): object {
  const options = (part: object): object =>
    Object.fromEntries(Object.entries(part).map(([key, value]) => [spellings[key] ?? key, value]));
  const fields = Object.entries(setting.fields ?? {}).map(([field, own]) => [field, options(own as object)] as const);
  return options({ ...setting, ...(setting.fields && { fields: Object.fromEntries(fields) }) });
}

/** Where a part of a fragment is in the definition. */
export function pointerTo(path: readonly string[]): string {
  return toPointer(path.map((key, depth) => (depth === 0 ? (SNAKE_CASE[key] ?? key) : key)));
}

export function settingOf(id: string, fragment: Fragment): SettingDefinition {
  return { name: id, ...respelt(fragment, SNAKE_CASE) } as SettingDefinition;
}

export function fragmentOf(setting: SettingDefinition): Fragment {
  return respelt(Object.fromEntries(Object.entries(setting).filter(([key]) => key !== 'name')), CAMEL_CASE) as Fragment;
}
