import type { EntityMetadata } from 'typeorm';
import { quote } from '../../query/problem.js';
import { type Awaited, isAwaited } from '../awaited.js';
import { subjectOf } from '../define/check-definition.js';
import type { EntityOf, ResourceDefinition } from '../define/definition.js';
import { type Report, unknownTable } from '../draft/report.js';
import { entitiesOf, entityFor, tableOfEntity } from '../entities/entity-tables.js';
import { findTable, type TableSchema } from '../introspect/schema.js';
import type { TableName } from '../model.js';
import { MAIN, prefixOf, sourceOf } from '../sources.js';
import { type CatalogInput, sourceInputs } from './catalog-input.js';

/** A table, or a further entity on one, that may become a resource. */
export interface Candidate {
  readonly schema: TableSchema;
  readonly entity?: EntityMetadata;
  readonly primary: boolean;
  readonly definitions: ResourceDefinition[];
}

interface SourceEntity extends Pick<TableName, 'source'> {
  readonly entity: EntityMetadata;
}

/** The entity in each source whose data source has it. */
function findEntity(target: EntityOf<unknown>, input: CatalogInput): SourceEntity[] {
  return [...sourceInputs(input)].flatMap(([source, { dataSource, entities }]) => {
    const entity = entities || source === undefined ? entityFor(dataSource, target) : undefined;
    return entity ? { source, entity } : [];
  });
}

function isOnUnread({ entity, table = '' }: ResourceDefinition, input: CatalogInput): boolean {
  const { unread: sources = [] } = input;
  if (!entity) return isAwaited({ sources, names: [] }, table);
  const found = findEntity(entity, input);
  return found.length === 1 && found.every(({ source = MAIN }) => sources.includes(source));
}

export function awaitedIn(tables: readonly TableSchema[], input: CatalogInput): Awaited | undefined {
  if (!input.unread?.length) return undefined;
  const names = input.definitions.flatMap((one) => (one.name && isOnUnread(one, input) ? one.name : []));
  const anyUnknown = input.unread.some((source) => !tables.some(({ table }) => sourceOf(table) === source));
  return { sources: input.unread, names, anyUnknown };
}

/** Every table and entity, each with the definitions that are about it. */
export function candidatesOf(tables: readonly TableSchema[], input: CatalogInput, report: Report): Candidate[] {
  const candidates = tablesAndEntities(tables, input, report);
  for (const definition of new Set(input.definitions.filter(({ store }) => !store))) {
    const candidate = candidateFor(definition, candidates, tables, input);
    if (typeof candidate !== 'string') candidate.definitions.push(definition);
    else if (!isOnUnread(definition, input)) report.mistakes.push(candidate);
  }
  return candidates;
}

function tablesAndEntities(tables: readonly TableSchema[], input: CatalogInput, report: Report): Candidate[] {
  const defined = input.definitions.flatMap(({ entity }) => (entity ? findEntity(entity, input) : []));
  const primaries = new Map<TableSchema, EntityMetadata>();
  const further: Candidate[] = [];
  for (const [source, { dataSource, entities }] of sourceInputs(input)) {
    for (const entity of entitiesOf(dataSource)) {
      const isDefined = defined.some((one) => one.source === source && one.entity === entity);
      if (!entities && !isDefined) continue;
      const schema = tableOfEntity(tables, entity, source);
      if (!schema) {
        if (!isDefined && !input.unread?.includes(source ?? MAIN))
          report.warnings.push(missingTable({ source, entity }, tables));
      } else if (entity.tableType === 'entity-child' || primaries.has(schema)) {
        further.push({ schema, entity, primary: false, definitions: [] });
      } else primaries.set(schema, entity);
    }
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
  input: CatalogInput,
): Candidate | string {
  if (target === undefined) {
    const schema = findTable(tables, table);
    const found = candidates.find((candidate) => candidate.schema === schema);
    return found ?? `A resource is defined, but ${unknownTable(table, tables)}`;
  }
  const subject = `A resource is defined for ${quote(subjectOf({ entity: target }) ?? '')}`;
  const all = findEntity(target, input);
  const [found] = all;
  if (!found) return `${subject}, which is not an entity of ${input.sources?.size ? 'any' : 'the'} data source.`;
  if (all.length > 1) {
    const names = all.map((one) => quote(tableNameOf(one))).join(' and ');
    return `${subject}, which is an entity of several sources. Define each by its \`table\`: ${names}.`;
  }
  return candidates.find(({ entity }) => entity === found.entity) ?? missingTable(found, tables);
}

function tableNameOf(found: SourceEntity): string {
  return prefixOf(found) + found.entity.tablePath;
}

function missingTable(found: SourceEntity, tables: readonly TableSchema[]): string {
  return `Entity ${quote(found.entity.name)}: ${unknownTable(tableNameOf(found), tables)}`;
}
