import type { StoredSetting } from '../define/stored-setting.js';
import type { Origin } from '../draft/draft.js';
import { columnNamed } from '../introspect/schema.js';
import { prefixOf } from '../sources.js';

/**
 * The tables that a secret or a soft deletion has to hold for, because its own may now have their name. `named` is the
 * one that has the old name, which may be a view that a migration left in its place.
 */
export function heirsOf(
  { definition: { table, fields, softDelete }, columns, oid }: StoredSetting,
  named: Origin | undefined,
  origins: readonly Origin[],
): Origin[] {
  const guarded = [...Object.keys(fields ?? {}), softDelete ?? []].flat();
  if (guarded.length === 0 || (named && named.schema.oid === oid)) return [];
  const hasColumn = ({ schema, entity }: Origin): boolean =>
    guarded.some((name) => columnNamed(schema, name) ?? entity?.findColumnWithPropertyPathStrict(name));
  const shareOf = ({ schema }: Origin): number =>
    columns.filter((name) => columnNamed(schema, name)).length / columns.length;
  const others = origins.filter((origin) => origin !== named && table.startsWith(prefixOf(origin.schema.table)));

  // After a restore from a dump, the OID may be that of a table that has nothing to do with it.
  const renamed = others.filter((origin) => origin.schema.oid === oid && (hasColumn(origin) || shareOf(origin) >= 0.5));
  if (named || renamed.length > 0) return renamed;
  // It may have been copied. Many tables have a `deleted_at`, so that alone is no sign.
  return others.filter((origin) => hasColumn(origin) && (fields !== undefined || shareOf(origin) >= 0.75));
}
