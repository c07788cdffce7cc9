import type { DataSource } from 'typeorm';
import { z } from 'zod';
import type { CatalogInput, SourceInput } from '../../../catalog/build/catalog-input.js';
import type { ResourceDefinition } from '../../../catalog/define/definition.js';
import type { DatabaseOptions, DatabaseSettings } from '../../platform/database/database-settings.js';
import { type SourceSettings, TABLE_OPTIONS, type TableOptions } from '../../platform/database/source-options.js';
import { isObject } from '../../platform/settings/option-schema.js';
import { AUDIT_LOOKUP_ARRAYS, withAuditResource } from '../audit/audit-resource.js';
import { timestampZoneSchema } from './timestamp-zone.js';

export interface CatalogOptions extends TableOptions {
  readonly resources?: readonly ResourceDefinition[];
  /** The zone in which columns of type `timestamp`, which hold none, are read and written. Default UTC. */
  readonly timestampZone?: string;
}

/** Which tables become resources, and the resource definitions from the application's code. */
export class CatalogSettings {
  static readonly schema = {
    ...TABLE_OPTIONS,
    resources: z.array(z.custom(isObject, 'Expected a resource definition')),
    timestampZone: timestampZoneSchema,
  };

  readonly introspect: NonNullable<CatalogOptions['introspect']>;
  readonly include: readonly string[] | undefined;
  readonly exclude: readonly string[] | undefined;
  readonly resources: readonly ResourceDefinition[];
  readonly timestampZone: string | undefined;

  constructor(options: CatalogOptions & Pick<DatabaseOptions, 'dataSource'>) {
    this.introspect = options.introspect ?? !options.dataSource;
    this.include = options.include;
    this.exclude = options.exclude;
    this.resources = options.resources ?? [];
    this.timestampZone = options.timestampZone;
  }

  /** What the catalog is made from. `own` is Backroom's data source. */
  inputFor(own: DataSource, { dataSource, sources }: Pick<DatabaseSettings, 'dataSource' | 'sources'>): CatalogInput {
    const inputOf = ({ dataSource: app, introspect = !app, include, exclude }: SourceSettings): SourceInput => ({
      dataSource: app ?? own,
      entities: app !== undefined,
      introspect,
      include,
      exclude,
    });
    return {
      ...inputOf({ dataSource, introspect: this.introspect, include: this.include, exclude: this.exclude }),
      sources: new Map(Object.entries(sources).map(([name, source]) => [name, inputOf(source)])),
      timestampZone: this.timestampZone,
      definitions: withAuditResource(this.resources),
      lookupArrays: AUDIT_LOOKUP_ARRAYS,
    };
  }
}
