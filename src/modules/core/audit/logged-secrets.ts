import { type SecretPath, secretPathsOf } from '../../../catalog/conventions.js';
import type { Catalog, Field, Resource } from '../../../catalog/model.js';
import type { StoredSetting } from '../../../catalog/define/stored-setting.js';
import { groupBy } from '../../../catalog/group-by.js';
import { isAuditLog } from './audit-resource.js';

const VALUES = ['before', 'after'];

interface Secret {
  readonly resource: string;
  /** It starts with the field's name, as an event's values do. */
  readonly path: SecretPath;
}

function secretsOf({ name: resource, fields, secrets = [] }: Resource): Secret[] {
  const inside = [...fields.values()].flatMap((field) =>
    (secretPathsOf(field) ?? []).map((path) => [field.name, ...path]),
  );
  return [...secrets.map((name) => [name]), ...inside].map((path) => ({ resource, path }));
}

/** Events keep the names that the table and the column had, which only the setting still knows. */
function secretsIn({ definition: { table: resource, fields = {} } }: StoredSetting, { resources }: Catalog): Secret[] {
  return Object.entries(fields).flatMap(([name, { secretPaths = [[]] } = {}]) => {
    if (resources.get(resource)?.fields.has(name)) return [];
    return secretPaths.map((path) => ({
      resource,
      path: [name, ...(typeof path === 'string' ? path.split('.') : path)],
    }));
  });
}

/** An event is signed, so it keeps a value that was later called a secret. This leaves those out as the log is read. */
export function withLoggedSecrets(catalog: Catalog, settings: readonly StoredSetting[]): Catalog {
  const all = [...catalog.resources.values()];
  const secrets = [...all.flatMap(secretsOf), ...settings.flatMap((setting) => secretsIn(setting, catalog))];
  if (secrets.length === 0) return catalog;
  const loggedSecrets = [...groupBy(secrets, ({ resource }) => resource)].map(
    ([resource, own]) => [resource, own.map(({ path }) => path)] as const,
  );
  const guard = (field: Field): Field =>
    field.source.kind === 'column' && VALUES.includes(field.source.column)
      ? { ...field, source: { ...field.source, loggedSecrets } }
      : field;
  const resources = new Map(catalog.resources);
  for (const log of all.filter(isAuditLog))
    resources.set(log.name, { ...log, fields: new Map([...log.fields].map(([name, field]) => [name, guard(field)])) });
  return { ...catalog, resources };
}
