import { didYouMean, quote } from '../../query/problem.js';
import type { FieldDefinition } from '../define/definition.js';
import type { StoredSetting } from '../define/stored-setting.js';
import type { Origin } from '../draft/draft.js';
import { addFlag, type Flag, missingColumn, type Report } from '../draft/report.js';
import { type ColumnSchema, columnNamed, shortName } from '../introspect/schema.js';
import { KEPT_OPTIONS } from './kept-fields.js';
import { heirsOf } from './renamed-tables.js';

type AddFlag = (flag: Flag) => void;

function columnOfField({ entity, schema }: Origin, name: string): ColumnSchema | undefined {
  return columnNamed(schema, entity?.findColumnWithPropertyPathStrict(name)?.databaseName ?? name);
}

function withSecret(
  origin: Origin,
  name: string,
  stored: FieldDefinition,
  setting: StoredSetting,
  flag: AddFlag,
): Origin {
  const path = ['fields', name];
  const { definition, schema } = origin;
  if (!columnOfField(origin, name)) {
    const added = schema.columns
      .map((column) => column.name)
      .filter((column) => !setting.columns.includes(column) && !schema.key.includes(column));
    const risk = ` It may have been renamed, so these newer columns are hidden: ${added.map(quote).join(', ')}.`;
    flag({
      path,
      detail: `The column ${quote(name)} is gone.${added.length > 0 ? risk : ''}`,
      ...missingColumn(name, schema),
    });
    return { ...origin, withheld: [...(origin.withheld ?? []), ...added] };
  }
  const declared = definition.fields?.[name];
  if (declared?.secret === false) {
    flag({ path, detail: `The code says that ${quote(name)} is not a secret.` });
    return origin;
  }
  const secretPaths = [...(declared?.secretPaths ?? []), ...(stored.secretPaths ?? [])];
  const fields = { ...definition.fields, [name]: { ...stored, ...declared, secretPaths } };
  return { ...origin, definition: { ...definition, fields } };
}

function withSetting(given: Origin, setting: StoredSetting, flag: AddFlag): Origin {
  let origin: Origin = { ...given, settings: [...(given.settings ?? []), setting] };
  for (const option of KEPT_OPTIONS) {
    const value = setting.definition[option];
    if (value === undefined) continue;
    if (origin.definition[option] === undefined)
      origin = { ...origin, definition: { ...origin.definition, [option]: value } };
    else flag({ path: [option], detail: `The code declares \`${option}\`, which is used instead.` });
  }
  for (const [name, field = {}] of Object.entries(setting.definition.fields ?? {}))
    origin = withSecret(origin, name, field, setting, flag);
  return origin;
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
  const primaries = origins.filter(({ primary }) => primary);
  for (const setting of settings) {
    const flag: AddFlag = (found) => addFlag(report, setting.name, found);
    const { table } = setting.definition;
    const at = places.get(table);
    const heirs = heirsOf(setting, origins[at ?? -1], primaries);
    const names = heirs.map(({ name }) => quote(name)).join(', ');
    if (at === undefined) {
      const risk = heirs.length > 0 ? ` It may have been renamed, so this applies to ${names}.` : '';
      flag({
        path: ['table'],
        detail: `The table ${quote(table)} is gone, or is no longer a resource.${risk}`,
        cause: `No resource has the table ${quote(table)}.`,
        hint: didYouMean(table, places.keys()),
      });
    } else if (heirs.length > 0)
      flag({ path: ['table'], detail: `The table ${quote(table)} was renamed, so this applies to ${names} too.` });
    for (const place of [at ?? [], heirs.map((heir) => origins.indexOf(heir))].flat())
      all[place] = withSetting(all[place] as Origin, setting, flag);
  }
  return all;
}
