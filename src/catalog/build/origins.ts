import type { DataSource, EntityMetadata } from 'typeorm';
import { quote } from '../../query/problem.js';
import { subjectOf } from '../define/check-definition.js';
import type { ResourceDefinition } from '../define/definition.js';
import { entitiesOf, entityFor, tableOfEntity } from '../entities/entity-tables.js';
import { findTable, shortName, type TableSchema } from '../introspect/schema.js';
import type { TableName } from '../model.js';
import type { Origin } from './draft.js';
import { externalOrigins, type IndexShapes } from './external-origins.js';
import { mergeDefinitions } from './merge-definitions.js';
import { unknownName, type Report } from './report.js';
import { snakeCase } from './words.js';

export interface CatalogSource {
  /** The application's, or Backroom's own when there is no application. It makes the query builders. */
  readonly dataSource: DataSource;
  /** Whether its entities become resources. */
  readonly entities: boolean;
  /** Whether tables without an entity do. */
  readonly introspect: boolean | { readonly schemas: readonly string[] };
  /** Only these of them: `table` or `schema.table`, in which `*` stands for anything. */
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  /** A table that is defined is a resource, whatever the other settings say. */
  readonly definitions: readonly ResourceDefinition[];
  readonly indices?: IndexShapes;
}

interface Candidate {
  readonly schema: TableSchema;
  readonly entity?: EntityMetadata;
  readonly primary: boolean;
  readonly definitions: ResourceDefinition[];
}

/** The tables that the source asks for by name, which introspection must not pass over. */
export function namedTables({ dataSource, entities, include = [], definitions }: CatalogSource): string[] {
  const defined = definitions.flatMap(({ entity }) => (entity && entityFor(dataSource, entity)) ?? []);
  return [
    ...include,
    ...definitions.flatMap(({ table }) => table ?? []),
    ...[...(entities ? entitiesOf(dataSource) : []), ...defined].map((entity) => entity.tablePath),
  ];
}

/** Decides which tables and entities are resources, and what each is called. */
export function chooseOrigins(tables: readonly TableSchema[], source: CatalogSource, report: Report): Origin[] {
  const candidates = candidatesOf(tables, source, report);
  for (const definition of new Set(source.definitions.filter(({ store }) => !store))) {
    const candidate = candidateFor(definition, candidates, tables, source.dataSource);
    if (typeof candidate === 'string') report.mistakes.push(candidate);
    else candidate.definitions.push(definition);
  }
  checkSelection(tables, source, report);

  const origins = new Map<string, Origin>();
  for (const origin of externalOrigins(source.definitions, source.indices ?? new Map(), report)) {
    if (origins.has(origin.name)) report.mistakes.push(`Two stores are both named ${quote(origin.name)}.`);
    else origins.set(origin.name, origin);
  }
  // Defined resources choose first, so that a new table never takes the name of one.
  const inTurn = candidates.toSorted((a, b) => b.definitions.length - a.definitions.length);
  for (const { definitions, ...candidate } of inTurn) {
    if (definitions.length === 0 && !isSelected(candidate, source)) continue;
    const { schema, entity, primary } = candidate;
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

function candidatesOf(tables: readonly TableSchema[], source: CatalogSource, report: Report): Candidate[] {
  const defined = source.definitions.map(({ entity }) => entity && entityFor(source.dataSource, entity));
  const primaries = new Map<TableSchema, EntityMetadata>();
  const further: Candidate[] = [];
  for (const entity of entitiesOf(source.dataSource)) {
    if (!source.entities && !defined.includes(entity)) continue;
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

export function unknownTable(name: string, tables: readonly TableSchema[]): string {
  return unknownName(
    'readable table',
    name,
    tables.map(({ table }) => shortName(table)),
  );
}

function missingTable(entity: EntityMetadata, tables: readonly TableSchema[]): string {
  return `Entity ${quote(entity.name)}: ${unknownTable(entity.tablePath, tables)}`;
}

function matches(pattern: string, table: TableName): boolean {
  const expression = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 's');
  return (
    expression.test(shortName(table)) || (pattern.includes('.') && expression.test(`${table.schema}.${table.name}`))
  );
}

function isSelected(
  { schema: { table }, entity, primary }: Omit<Candidate, 'definitions'>,
  source: CatalogSource,
): boolean {
  const { introspect, include, exclude } = source;
  const introspected = typeof introspect === 'boolean' ? introspect : introspect.schemas.includes(table.schema);
  const listed = (pattern: string): boolean => matches(pattern, table);
  const offered = primary && table.schema !== 'backroom' && (entity !== undefined || introspected);
  return offered && (include?.some(listed) ?? true) && !exclude?.some(listed);
}

function checkSelection(tables: readonly TableSchema[], source: CatalogSource, report: Report): void {
  const unmatched = (patterns: readonly string[] = []): string[] =>
    patterns.filter((pattern) => !tables.some(({ table }) => matches(pattern, table)));
  for (const name of unmatched(source.include)) report.mistakes.push(`\`include\`: ${unknownTable(name, tables)}`);
  for (const name of unmatched(source.exclude)) report.warnings.push(`\`exclude\`: ${unknownTable(name, tables)}`);

  const schemas = new Set(tables.map(({ table }) => table.schema));
  for (const name of typeof source.introspect === 'boolean' ? [] : source.introspect.schemas) {
    if (!schemas.has(name))
      report.warnings.push(`\`introspect\`: ${unknownName('readable table in the schema', name, schemas)}`);
  }
}
