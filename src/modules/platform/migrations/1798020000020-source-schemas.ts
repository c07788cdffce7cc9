import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The schema that each source apart had when it was last read, for a start while that source is down. */
export class SourceSchemas1798020000020 implements MigrationInterface {
  readonly name = 'SourceSchemas1798020000020';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.source_schemas (
        source text PRIMARY KEY,
        address text NOT NULL,
        format text NOT NULL,
        description bytea NOT NULL
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.source_schemas');
  }
}
