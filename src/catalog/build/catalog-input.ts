import type { DataSource } from 'typeorm';
import type { ResourceDefinition } from '../define/definition.js';
import type { StoredSetting } from '../define/stored-setting.js';
import { entitiesOf, entityFor } from '../entities/entity-tables.js';
import type { SourceName, TableName } from '../model.js';
import { HOME, MAIN } from '../sources.js';
import type { IndexShapes } from './external-origins.js';
import type { TableChoice } from './selection.js';

/** Which of one source's tables become resources. */
export interface SourceInput extends TableChoice {
  /** The application's, or Backroom's own when there is no application. It makes the query builders. */
  readonly dataSource: DataSource;
  /** Whether its entities become resources. */
  readonly entities: boolean;
}

/** What it has of a `SourceInput` is about the main source. */
export interface CatalogInput extends SourceInput {
  /** The other sources. */
  readonly sources?: ReadonlyMap<SourceName, SourceInput>;
  /** A table that is defined is a resource, whatever the other settings say. */
  readonly definitions: readonly ResourceDefinition[];
  readonly settings?: readonly StoredSetting[];
  /** The sources that are not the home. */
  readonly apart?: readonly SourceName[];
  /** The sources that have not answered since the start. Their tables are as last seen, or else missing. */
  readonly unread?: readonly SourceName[];
  /** Equal for sources that are one database. */
  readonly databaseIds?: ReadonlyMap<SourceName, string | undefined>;
  readonly indices?: IndexShapes;
  /** The zone whose clock the columns of type `timestamp` hold. */
  readonly timestampZone?: string;
  /** Each resource's `lookupArrays`, by `schema.table`. */
  readonly lookupArrays?: ReadonlyMap<string, readonly string[]>;
}

/** Each source's input, by what its tables have as their `source`. */
export function sourceInputs(input: CatalogInput): Map<TableName['source'], SourceInput> {
  return new Map([[undefined, input], ...(input.sources ?? [])]);
}

export function inputOf(input: CatalogInput, { source }: Pick<TableName, 'source'>): SourceInput {
  return (source === undefined ? undefined : input.sources?.get(source)) ?? input;
}

/** The tables of one source that the input asks for by name, which introspection must not pass over. */
export function namedTables(input: CatalogInput, source: SourceName): string[] {
  const tables = input.definitions.flatMap(({ table }) => table ?? []);
  if (source === HOME) return tables;
  const { dataSource, entities, include = [] } = inputOf(input, { source });
  const defined = input.definitions.flatMap(({ entity }) => (entity && entityFor(dataSource, entity)) ?? []);
  const prefix = source === MAIN ? '' : `${source}:`;
  return [
    ...include,
    ...tables.filter((table) => table.startsWith(prefix)).map((table) => table.slice(prefix.length)),
    ...[...(entities ? entitiesOf(dataSource) : []), ...defined].map((entity) => entity.tablePath),
  ];
}
