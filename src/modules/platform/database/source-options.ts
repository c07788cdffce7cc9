import type { DataSource } from 'typeorm';
import { z } from 'zod';
import { HOME, MAIN } from '../../../catalog/sources.js';
import { SCHEMA } from '../../../db/home.js';
import { isObject, optionsOf } from '../settings/option-schema.js';
import { StartupError } from '../settings/startup-error.js';

/** Which of a source's tables become resources. */
export interface TableOptions {
  /** Whether tables with no entity become resources. By default, only when there is no data source. */
  readonly introspect?: boolean | { readonly schemas: readonly string[] };
  /** The only tables to show: `table` or `schema.table`, in which `*` stands for anything. */
  readonly include?: readonly string[];
  /** Tables to leave out. */
  readonly exclude?: readonly string[];
}

/** A further database of business data. It needs `url`, `dataSource` or both. */
export interface SourceOptions extends TableOptions {
  /** Where Backroom connects. By default where the data source does. */
  readonly url?: string;
  /** One of the application's data sources, or its name in `@nestjs/typeorm`. Its entities become resources. */
  readonly dataSource?: DataSource | string;
  /** A streaming replica for lists, counts and exports. */
  readonly replicaUrl?: string;
  /** The publication by which it is followed, for live segments. */
  readonly publication?: string;
  /** Default: the option `writable`. */
  readonly writable?: boolean;
}

export interface SourceSettings extends SourceOptions {
  readonly dataSource?: DataSource;
}

export const databaseUrl = z
  .string()
  .regex(/^postgres(ql)?:\/\//, 'Expected a URL like postgres://user:password@host/name');

export const dataSourceSchema = z.custom(
  (value) => typeof value === 'string' || (isObject(value) && 'entityMetadatas' in value),
  'Expected a TypeORM DataSource or its name',
);

export const TABLE_OPTIONS = {
  introspect: z.union([z.boolean(), z.strictObject({ schemas: z.array(z.string()) })], {
    error: 'Expected true, false or { schemas: [...] }',
  }),
  include: z.array(z.string()),
  exclude: z.array(z.string()),
};

const sourceSchema = optionsOf({
  url: databaseUrl,
  dataSource: dataSourceSchema,
  replicaUrl: databaseUrl,
  publication: z.string().min(1),
  writable: z.boolean(),
  ...TABLE_OPTIONS,
}).refine((source) => {
  const { url, dataSource } = source as SourceOptions;
  return url !== undefined || dataSource !== undefined;
}, 'A source needs `url` or `dataSource`');

function faultInName(name: string): string | undefined {
  if ([MAIN, HOME, SCHEMA].includes(name)) return `The names ${MAIN}, ${HOME} and ${SCHEMA} are reserved`;
  // It goes into URLs, file names and the labels of metrics.
  if (/^[A-Za-z][\w-]{0,29}$/.test(name)) return undefined;
  return "A source's name is a letter, then at most 29 letters, digits, `_` and `-`";
}

export const sourcesSchema = z.record(z.string(), sourceSchema).superRefine((sources, context) => {
  for (const name of Object.keys(sources)) {
    const message = faultInName(name);
    if (message) context.addIssue({ code: 'custom', path: [name], message });
  }
});

/** By now, a name that the host application knows has been replaced by its data source. */
export function checkDataSource(dataSource: DataSource | string | undefined): DataSource | undefined {
  if (typeof dataSource === 'string') {
    throw new StartupError(`No data source is named "${dataSource}". Names are those given to TypeOrmModule.`);
  }
  if (dataSource && !dataSource.isInitialized) {
    throw new StartupError('The data source must be initialized before Backroom starts, or it has no entities.');
  }
  return dataSource;
}
