import type { DataSource } from 'typeorm';
import { z } from 'zod';
import { isReservedSetting } from '../../../db/local-settings.js';
import { variableReader } from '../settings/option-schema.js';
import { StartupError } from '../settings/startup-error.js';
import {
  checkDataSource,
  databaseUrl,
  dataSourceSchema,
  type SourceOptions,
  type SourceSettings,
  sourcesSchema,
} from './source-options.js';

export interface DatabaseOptions {
  /** The application's data source, or its name in `@nestjs/typeorm`. Its entities become resources. */
  readonly dataSource?: DataSource | string;
  /** Where Backroom connects. By default where the data source does, else `DATABASE_URL`. */
  readonly databaseUrl?: string;
  /** A streaming replica for lists, counts and exports. Default `BACKROOM_REPLICA_URL`. */
  readonly replicaUrl?: string;
  /** The database for Backroom's own tables, if that is not the main source. Default `BACKROOM_HOME_URL`. */
  readonly homeUrl?: string;
  /** With a home apart, the publication by which the main source is followed. Default `BACKROOM_PUBLICATION`. */
  readonly publication?: string;
  /** Further databases, by name. A table of `billing` becomes the resource `billing:invoices`. */
  readonly sources?: Readonly<Record<string, SourceOptions>>;
  /** PostgreSQL settings for each of Backroom's transactions, such as those that row-level security policies read. */
  readonly sessionSettings?: Readonly<Record<string, string>>;
  /** Publications that may send Backroom's own tables. Default `BACKROOM_ACCEPT_PUBLICATIONS`. */
  readonly acceptPublications?: readonly string[];
}

export const databaseVariable = variableReader({
  DATABASE_URL: databaseUrl,
  BACKROOM_REPLICA_URL: databaseUrl,
  BACKROOM_HOME_URL: databaseUrl,
  BACKROOM_PUBLICATION: z.string(),
  BACKROOM_ACCEPT_PUBLICATIONS: z.string().transform((names) => names.split(',').map((name) => name.trim())),
});

/** Where Backroom connects. It is apart from `Settings` because features get those, and must not get a data source. */
export class DatabaseSettings {
  static readonly schema = {
    dataSource: dataSourceSchema,
    databaseUrl,
    replicaUrl: databaseUrl,
    homeUrl: databaseUrl,
    publication: z.string().min(1),
    sources: sourcesSchema,
    sessionSettings: z.record(z.string(), z.string()).superRefine((settings, context) => {
      for (const name of Object.keys(settings).filter(isReservedSetting))
        context.addIssue({
          code: 'custom',
          path: [name],
          message: 'Backroom relies on its own value for this setting',
        });
    }),
    acceptPublications: z.array(z.string()),
  };

  /** The application's data source. Backroom reads its metadata, and connects through a pool of its own. */
  readonly dataSource: DataSource | undefined;
  readonly databaseUrl: string | undefined;
  readonly replicaUrl: string | undefined;
  readonly homeUrl: string | undefined;
  readonly publication: string | undefined;
  readonly sources: Readonly<Record<string, SourceSettings>>;
  readonly sessionSettings: DatabaseOptions['sessionSettings'];
  readonly acceptPublications: DatabaseOptions['acceptPublications'];

  constructor(options: DatabaseOptions) {
    const dataSource = checkDataSource(options.dataSource);
    this.dataSource = dataSource;
    this.databaseUrl = options.databaseUrl ?? (dataSource ? undefined : databaseVariable('DATABASE_URL'));
    if (!dataSource && !this.databaseUrl) {
      throw new StartupError('Backroom needs a database: set DATABASE_URL, or the option databaseUrl or dataSource.');
    }
    this.replicaUrl = options.replicaUrl ?? databaseVariable('BACKROOM_REPLICA_URL');
    const homeUrl = options.homeUrl ?? databaseVariable('BACKROOM_HOME_URL');
    this.homeUrl = homeUrl === this.databaseUrl ? undefined : homeUrl;
    this.publication = options.publication ?? databaseVariable('BACKROOM_PUBLICATION');
    if (this.publication !== undefined && this.homeUrl === undefined) {
      throw new StartupError(
        'A publication is for a source that is not the home. Add --home-url or --home-dir, or leave the publication out.',
      );
    }
    this.sources = Object.fromEntries(
      Object.entries(options.sources ?? {}).map(([name, source]) => [
        name,
        { ...source, dataSource: checkDataSource(source.dataSource) },
      ]),
    );
    this.sessionSettings = options.sessionSettings;
    this.acceptPublications = options.acceptPublications ?? databaseVariable('BACKROOM_ACCEPT_PUBLICATIONS');
  }
}
