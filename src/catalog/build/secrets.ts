import { quote } from '../../query/problem.js';
import type { Origin } from '../draft/draft.js';
import { addFlag, addMistake, type Report } from '../draft/report.js';
import { columnNamed } from '../introspect/schema.js';
import type { Field } from '../model.js';
import { declaredColumns } from './declared-columns.js';
import { looksSecret } from './secret-names.js';

/** The fields, each with the secrets inside it. One that should have some but is not JSON is left out whole. */
export function withSecretPaths(
  origin: Origin,
  fields: readonly Field[],
  origins: readonly Origin[],
  report: Report,
): { fields: Field[]; unfit: string[] } {
  const declared = declaredColumns(origin, origins);
  const unfit: string[] = [];
  const marked = fields.map((field): Field => {
    const { name, source } = field;
    const stated = origin.definition.fields?.[name];
    const own = source.kind === 'column' ? declared.filter(({ column }) => column === source.column) : [stated];
    const paths = own.flatMap((one) => one?.secretPaths ?? []);
    if (paths.length === 0) return stated?.secret === false ? { ...field, notSecret: true } : field;
    const secretPaths = paths.map((path) => (typeof path === 'string' ? path.split('.') : path));
    if (source.kind === 'column' && field.type === 'json') return { ...field, source: { ...source, secretPaths } };
    const detail = `${quote(name)} is not a column of JSON, so it is hidden whole.`;
    const stored = origin.settings?.filter(({ definition }) => definition.fields?.[name]?.secretPaths) ?? [];
    for (const setting of stored)
      addFlag(report, setting.name, {
        path: ['fields', name],
        detail,
        cause: `${quote(name)} is not a column of JSON.`,
      });
    if (stored.length === 0) addMistake(report, origin.name, 'secretPaths', detail);
    unfit.push(name);
    return field;
  });
  return { fields: marked, unfit };
}

/**
 * The fields to leave out as secrets. An entity says which columns it hides, and a record needs its key, so a guess
 * about either is only a warning.
 */
export function secretsOf(
  origin: Origin,
  fields: readonly Field[],
  origins: readonly Origin[],
  report: Report,
): string[] {
  const { entity, schema, definition } = origin;
  const key = definition.key ?? schema.key;
  const tables = [schema.table, ...schema.ancestors].map(({ name }) => name);
  const said = declaredColumns(origin, origins);
  const declared = said.flatMap(({ column, secret }) => (secret ? column : []));
  const warn = (name: string, detail: string): void =>
    void report.warnings.push(`Resource ${quote(origin.name)}: ${quote(name)} ${detail}`);

  function isSecretInput(column: string): boolean {
    if (said.some((one) => one.column === column && (one.secret === true || one.secretPaths?.length))) return true;
    if (entity || key.includes(column) || definition.fields?.[column]?.secret === false) return false;
    return looksSecret(columnNamed(schema, column) ?? { name: column, type: 'text' }, tables);
  }

  function isSecret(field: Field): boolean {
    const { name, source } = field;
    const stated = definition.fields?.[name]?.secret;
    if (stated !== undefined) return stated;
    if (source.kind === 'column' && declared.includes(source.column)) return true;
    const input = source.kind === 'column' ? source.generatedFrom?.find(isSecretInput) : undefined;
    if (input === undefined && !looksSecret(field, tables)) return false;
    const why = input === undefined ? 'looks like a secret' : `is generated from the secret ${quote(input)}`;
    const isKey = key.includes(name);
    const isHidden = !isKey && (!entity || input !== undefined);
    const remedy = isKey ? 'Leave the table out' : 'Mark the column `select: false`';
    if (isHidden) warn(name, `${why}, so it is hidden. To show it, give the field \`secret: false\`.`);
    else warn(name, `${why}, and is shown. ${remedy}, or give the field \`secret: false\` if it is not one.`);
    return isHidden;
  }

  return fields.filter(isSecret).map(({ name }) => name);
}
