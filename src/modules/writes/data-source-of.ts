import type { DataSource, EntityManager } from 'typeorm';

export function dataSourceOf(manager: EntityManager): DataSource {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the only name that TypeORM 0.3 has for it
  return manager.connection;
}
