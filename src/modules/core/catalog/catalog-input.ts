import type { DataSource } from 'typeorm';
import type { CatalogInput } from '../../../catalog/build/origins.js';
import type { Settings } from '../../platform/settings/settings.js';
import { withAuditResource } from '../audit/audit-resource.js';

/** What the settings say the catalog is made from. `own` is Backroom's data source. */
export function catalogInput(settings: Settings, own: DataSource): CatalogInput {
  const { dataSource, introspect, include, exclude, resources } = settings;
  return {
    dataSource: dataSource ?? own,
    entities: dataSource !== undefined,
    introspect,
    include,
    exclude,
    definitions: withAuditResource(resources),
  };
}
