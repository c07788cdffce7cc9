import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';
import type { EntityOf } from '../define/definition.js';
import type { TableSchema } from '../introspect/schema.js';

/** The entities that the application wrote, without the join tables that TypeORM adds. */
export function entitiesOf(dataSource: DataSource): EntityMetadata[] {
  return dataSource.entityMetadatas.filter(({ tableType }) => !tableType.endsWith('junction'));
}

export function entityFor(dataSource: DataSource, entity: EntityOf<unknown>): EntityMetadata | undefined {
  const target = entity as EntityTarget<ObjectLiteral>;
  return dataSource.hasMetadata(target) ? dataSource.getMetadata(target) : undefined;
}

export function tableOfEntity(tables: readonly TableSchema[], entity: EntityMetadata): TableSchema | undefined {
  const namesakes = tables.filter(({ table }) => table.name === entity.tableName);
  // `connection` is the name that TypeORM 0.3 knows too.
  const { schema } = entity.connection.driver.parseTableName(entity);
  const exact = namesakes.find(({ table }) => table.schema === schema);
  return exact ?? (entity.schema ? undefined : namesakes.find(({ visible }) => visible));
}
