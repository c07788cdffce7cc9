import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * graphile-worker migrates its own tables. Without its ledger it would begin with CREATE SCHEMA IF NOT EXISTS, which
 * needs CREATE on the database even when the schema is there.
 */
export class Jobs1797750000000 implements MigrationInterface {
  readonly name = 'Jobs1797750000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE IF NOT EXISTS backroom.migrations (
        id integer PRIMARY KEY,
        ts timestamptz NOT NULL DEFAULT now(),
        breaking boolean NOT NULL DEFAULT false
      )`);
  }

  async down(): Promise<void> {
    // The ledger stays, since the tables that it describes do.
  }
}
