import type { DataSource, EntityMetadata } from 'typeorm';
import { quote } from '../../query/problem.js';
import { subjectOf } from '../define/check-definition.js';
import type { ResourceDefinition } from '../define/definition.js';
import type { Origin } from '../draft/draft.js';
import { type Report, unknownTable } from '../draft/report.js';
import { snakeCase } from '../draft/words.js';
import { entitiesOf, entityFor, tableOfEntity } from '../entities/entity-tables.js';
import { findTable, shortName, type TableSchema } from '../introspect/schema.js';
import type { SourceName } from '../model.js';
import { externalOrigins, type IndexShapes } from './external-origins.js';
import { mergeDefinitions } from './merge-definitions.js';
import { checkSelection, isSelected, type TableChoice } from './selection.js';

export interface CatalogInput extends TableChoice {
  /** The application's, or Backroom's own when there is no application. It makes the query builders. */
  readonly dataSource: DataSource;
  /** Whether its entities become resources. */
  readonly entities: boolean;
  /** A table that is defined is a resource, whatever the other settings say. */
  readonly definitions: readonly ResourceDefinition[];
  /** The sources that are not the home. */
  readonly apart?: readonly SourceName[];
  readonly indices?: IndexShapes;
  /** The zone whose clock the columns of type `timestamp` hold. */
  readonly timestampZone?: string;
  /** Each resource's `lookupArrays`, by `schema.table`. */
  readonly lookupArrays?: ReadonlyMap<string, readonly string[]>;
}

interface Candidate {
  readonly schema: TableSchema;
  readonly entity?: EntityMetadata;
  readonly primary: boolean;
  readonly definitions: ResourceDefinition[];
}

/** The tables that the input asks for by name, which introspection must not pass over. */
export function namedTables({ dataSource, entities, include = [], definitions }: CatalogInput): string[] {
  const defined = definitions.flatMap(({ entity }) => (entity && entityFor(dataSource, entity)) ?? []);
  return [
    ...include,
    ...definitions.flatMap(({ table }) => table ?? []),
    ...[...(entities ? entitiesOf(dataSource) : []), ...defined].map((entity) => entity.tablePath),
  ];
}

/** Decides which tables and entities are resources, and what each is called. */
export function chooseOrigins(tables: readonly TableSchema[], input: CatalogInput, report: Report): Origin[] {
  const candidates = candidatesOf(tables, input, report);
  for (const definition of new Set(input.definitions.filter(({ store }) => !store))) {
    const candidate = candidateFor(definition, candidates, tables, input.dataSource);
    if (typeof candidate === 'string') report.mistakes.push(candidate);
    else candidate.definitions.push(definition);
  }
  checkSelection(tables, input, report);

  const origins = new Map<string, Origin>();
  for (const origin of externalOrigins(input.definitions, input.indices ?? new Map(), report)) {
    if (origins.has(origin.name)) report.mistakes.push(`Two stores are both named ${quote(origin.name)}.`);
    else origins.set(origin.name, origin);
  }
  // Resources with a definition are named first, so that a new table never takes the name of one.
  const inTurn = candidates.toSorted((a, b) => b.definitions.length - a.definitions.length);
  for (const { definitions, ...candidate } of inTurn) {
    const { schema, entity, primary } = candidate;
    if (definitions.length === 0 && !(primary && isSelected(schema.table, entity !== undefined, input))) continue;
    const usual = entity && !primary ? snakeCase(entity.name) : shortName(schema.table);
    const definition = mergeDefinitions(usual, definitions, report);
    const name = definition.name ?? usual;
    const other = origins.get(name);
    if (!other) origins.set(name, { ...candidate, name, definition });
    else {
      const both = [other.schema, schema]
        .map(({ table }) => (table.kind === 'external' ? 'a store' : quote(`${table.schema}.${table.name}`)))
        .join(' and ');
      const list = definitions.length > 0 || other.definition.name ? report.mistakes : report.warnings;
      list.push(`The resources on ${both} are both named ${quote(name)}. Give one of them another \`name\`.`);
    }
  }
  return [...origins.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function candidatesOf(tables: readonly TableSchema[], input: CatalogInput, report: Report): Candidate[] {
  const defined = input.definitions.map(({ entity }) => entity && entityFor(input.dataSource, entity));
  const primaries = new Map<TableSchema, EntityMetadata>();
  const further: Candidate[] = [];
  for (const entity of entitiesOf(input.dataSource)) {
    if (!input.entities && !defined.includes(entity)) continue;
    const schema = tableOfEntity(tables, entity);
    if (!schema) {
      if (!defined.includes(entity)) report.warnings.push(missingTable(entity, tables));
    } else if (entity.tableType === 'entity-child' || primaries.has(schema)) {
      further.push({ schema, entity, primary: false, definitions: [] });
    } else primaries.set(schema, entity);
  }
  return [
    ...tables.map((schema) => ({ schema, entity: primaries.get(schema), primary: true, definitions: [] })),
    ...further,
  ];
}

/** The candidate that a definition is about, or why there is none. */
function candidateFor(
  { entity: target, table = '' }: ResourceDefinition,
  candidates: readonly Candidate[],
  tables: readonly TableSchema[],
  dataSource: DataSource,
): Candidate | string {
  if (target === undefined) {
    const schema = findTable(tables, table);
    const found = candidates.find((candidate) => candidate.schema === schema);
    return found ?? `A resource is defined, but ${unknownTable(table, tables)}`;
  }
  const entity = entityFor(dataSource, target);
  if (entity) return candidates.find((candidate) => candidate.entity === entity) ?? missingTable(entity, tables);
  return `A resource is defined for ${quote(subjectOf({ entity: target }) ?? '')}, which is not an entity of the data source.`;
}

function missingTable(entity: EntityMetadata, tables: readonly TableSchema[]): string {
  return `Entity ${quote(entity.name)}: ${unknownTable(entity.tablePath, tables)}`;
}
