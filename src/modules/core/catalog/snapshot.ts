import { buildCatalog } from '../../../catalog/build/build-catalog.js';
import type { CatalogInput } from '../../../catalog/build/catalog-input.js';
import type { IndexShapes } from '../../../catalog/build/external-origins.js';
import { faultInDefinition } from '../../../catalog/define/check-definition.js';
import type { StoredSetting } from '../../../catalog/define/stored-setting.js';
import type { Flag } from '../../../catalog/draft/report.js';
import type { TableSchema } from '../../../catalog/introspect/schema.js';
import type { Catalog, SourceName } from '../../../catalog/model.js';
import { brokenRules } from '../../../catalog/resolve/broken-rules.js';
import { withLoggedSecrets } from '../audit/logged-secrets.js';
import type { Reading } from './schema-reader.js';
import type { StoredSettings } from './setting-table.js';

/** A catalog, with what went wrong in building it. */
export interface Snapshot {
  readonly catalog: Catalog;
  readonly mistakes: readonly string[];
  readonly warnings: readonly string[];
  /** Why a stored setting is not in force as it was stored, by its name. */
  readonly flags: ReadonlyMap<string, Flag>;
}

/** The schemas and the code's definitions at one moment, from which a catalog is built with any stored settings. */
export class CatalogBasis {
  readonly tables: readonly TableSchema[];
  private readonly readings: ReadonlyMap<SourceName, Reading>;
  private bare: Snapshot | undefined;
  private last: { readonly stamp: string; readonly snapshot: Snapshot } | undefined;

  constructor(
    readings: ReadonlyMap<SourceName, Reading>,
    private readonly input: CatalogInput,
    readonly indices: IndexShapes,
  ) {
    this.readings = new Map(readings);
    this.tables = [...readings.values()].flatMap(({ schema }) => schema.tables);
  }

  /** What the schemas and the code make by themselves. */
  get declared(): Snapshot {
    return (this.bare ??= this.build([]));
  }

  /** The last one is kept, since a change of the settings is tried just before it comes into force. */
  with({ stamp, all }: StoredSettings): Snapshot {
    if (all.length === 0) return this.declared;
    if (this.last?.stamp !== stamp) this.last = { stamp, snapshot: this.buildWith(all) };
    return this.last.snapshot;
  }

  private buildWith(settings: readonly StoredSetting[]): Snapshot {
    const malformed = new Map(
      settings.flatMap(({ name, definition }) => {
        const fault = faultInDefinition(definition);
        return fault === undefined ? [] : [[name, { path: [], detail: fault }] as const];
      }),
    );
    const { catalog, flags, ...rest } = this.build(settings.filter(({ name }) => !malformed.has(name)));
    const withoutSettings = (): Catalog => this.declared.catalog;
    return {
      ...rest,
      catalog: { ...catalog, withoutSettings },
      flags: new Map<string, Flag>([...malformed, ...flags]),
    };
  }

  private build(settings: readonly StoredSetting[]): Snapshot {
    const { readings, indices, tables } = this;
    const all = [...readings.values()];
    const schema = { tables, incomingKeys: new Map(all.flatMap(({ schema }) => [...schema.incomingKeys])) };
    const unread = [...readings].flatMap(([name, { fingerprint }]) => (fingerprint === undefined ? name : []));
    const databaseIds = new Map([...readings].map(([name, { databaseId }]) => [name, databaseId]));
    const faults = new Map(all.flatMap((reading) => [...reading.faults]));
    const input = { ...this.input, indices, unread, databaseIds, settings };
    const { catalog: built, mistakes, warnings, flags } = buildCatalog(schema, input, faults);
    const catalog = withLoggedSecrets(built, settings);
    return { catalog, mistakes, flags, warnings: [...warnings, ...brokenRules(catalog)] };
  }
}
