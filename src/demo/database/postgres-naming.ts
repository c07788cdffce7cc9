import { DefaultNamingStrategy, type Table } from 'typeorm';

/** Names indexes and constraints as PostgreSQL does, so that a query plan shows words instead of hashes. */
export class PostgresNaming extends DefaultNamingStrategy {
  override indexName(table: Table | string, columns: string[]): string {
    return this.join(table, columns, 'idx');
  }

  override foreignKeyName(table: Table | string, columns: string[]): string {
    return this.join(table, columns, 'fkey');
  }

  override relationConstraintName(table: Table | string, columns: string[]): string {
    return this.join(table, columns, 'key');
  }

  private join(table: Table | string, columns: string[], suffix: string): string {
    return [this.getTableName(table), ...columns, suffix].join('_');
  }
}
