import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';
import type { EntityOf } from '../define/definition.js';
import type { TableSchema } from '../introspect/schema.js';
import type { TableName } from '../model.js';

/** The entities that the application wrote, without the join tables that TypeORM adds. */
export function entitiesOf(dataSource: DataSource): EntityMetadata[] {
  return dataSource.entityMetadatas.filter(({ tableType }) => !tableType.endsWith('junction'));
}

export function entityFor(dataSource: DataSource, entity: EntityOf<unknown>): EntityMetadata | undefined {
  const target = entity as EntityTarget<ObjectLiteral>;
  return dataSource.hasMetadata(target) ? dataSource.getMetadata(target) : undefined;
}

/** TypeORM 1 renamed `connection`, but it is the only name that 0.3 knows. */
export function driverOf(entity: { readonly connection: DataSource }): DataSource['driver'] {
  return entity.connection.driver;
}

export function tableOfEntity(
  tables: readonly TableSchema[],
  entity: EntityMetadata,
  source: TableName['source'],
): TableSchema | undefined {
  const namesakes = tables.filter(({ table }) => table.name === entity.tableName && table.source === source);
  const { schema } = driverOf(entity).parseTableName(entity);
  const exact = namesakes.find(({ table }) => table.schema === schema);
  return exact ?? (entity.schema ? undefined : namesakes.find(({ visible }) => visible));
}
