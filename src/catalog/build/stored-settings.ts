import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../query/problem.js';
import type { FieldDefinition } from '../define/definition.js';
import type { StoredSetting } from '../define/stored-setting.js';
import type { Origin } from '../draft/draft.js';
import { addFlag, type Report } from '../draft/report.js';
import { type ColumnSchema, columnNamed, shortName } from '../introspect/schema.js';
import { KEPT_OPTIONS } from './kept-fields.js';

type Flag = (detail: string) => void;

function columnOfField({ entity, schema }: Origin, name: string): ColumnSchema | undefined {
  return columnNamed(schema, entity?.findColumnWithPropertyPathStrict(name)?.databaseName ?? name);
}

function withSecret(origin: Origin, name: string, stored: FieldDefinition, setting: StoredSetting, flag: Flag): Origin {
  const { definition, schema } = origin;
  if (!columnOfField(origin, name)) {
    const added = schema.columns
      .map((column) => column.name)
      .filter((column) => !setting.columns.includes(column) && !schema.key.includes(column));
    const risk = ` It may have been renamed, so these newer columns are hidden: ${added.map(quote).join(', ')}.`;
    flag(`The column ${quote(name)} is gone.${added.length > 0 ? risk : ''}`);
    return { ...origin, withheld: [...(origin.withheld ?? []), ...added] };
  }
  const declared = definition.fields?.[name];
  if (declared?.secret === false) {
    flag(`The code says that ${quote(name)} is not a secret.`);
    return origin;
  }
  const secretPaths = [...(declared?.secretPaths ?? []), ...(stored.secretPaths ?? [])];
  const fields = { ...definition.fields, [name]: { ...stored, ...declared, secretPaths } };
  return { ...origin, definition: { ...definition, fields } };
}

function withSetting(given: Origin, setting: StoredSetting, flag: Flag): Origin {
  let origin: Origin = { ...given, settings: [...(given.settings ?? []), setting] };
  for (const option of KEPT_OPTIONS) {
    const value = setting.definition[option];
    if (value === undefined) continue;
    if (origin.definition[option] === undefined)
      origin = { ...origin, definition: { ...origin.definition, [option]: value } };
    else flag(`The code declares \`${option}\`, which is used instead.`);
  }
  for (const [name, field = {}] of Object.entries(setting.definition.fields ?? {}))
    origin = withSecret(origin, name, field, setting, flag);
  return origin;
}

/** Whether a secret or a soft deletion whose table is gone has to hold for this one, which has the same columns. */
function mayBeRenamed({ definition: { fields, softDelete }, columns }: StoredSetting, { schema }: Origin): boolean {
  const names = schema.columns.map(({ name }) => name);
  return (fields ?? softDelete) !== undefined && isDeepStrictEqual(names, columns);
}

/**
 * Adds stored settings to the resources that they are about. A setting never makes a table a resource. Its relations are
 * added later, once all others have their names.
 */
export function withStoredSettings(
  origins: readonly Origin[],
  settings: readonly StoredSetting[],
  report: Report,
): Origin[] {
  const all = [...origins];
  const places = new Map(all.flatMap(({ primary, schema }, at) => (primary ? [[shortName(schema.table), at]] : [])));
  for (const setting of settings) {
    const flag: Flag = (detail) => addFlag(report, setting.name, detail);
    const at = places.get(setting.definition.table) ?? -1;
    const origin = all[at];
    if (origin) all[at] = withSetting(origin, setting, flag);
    else {
      const heirs = [...places.values()].filter((place) => mayBeRenamed(setting, all[place] as Origin));
      const names = heirs.map((place) => quote((all[place] as Origin).name)).join(', ');
      const risk = heirs.length > 0 ? ` It may have been renamed, so this applies to ${names}.` : '';
      flag(`The table ${quote(setting.definition.table)} is gone, or is no longer a resource.${risk}`);
      for (const place of heirs) all[place] = withSetting(all[place] as Origin, setting, flag);
    }
  }
  return all;
}
