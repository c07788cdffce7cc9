import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What the planner's statistics first said of each table, so that guesses do not change with every ANALYZE. */
export class TableProfiles1798880000000 implements MigrationInterface {
  readonly name = 'TableProfiles1798880000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.table_profiles (
        source text NOT NULL,
        table_name text NOT NULL,
        row_count bigint NOT NULL,
        columns jsonb NOT NULL,
        PRIMARY KEY (source, table_name)
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.table_profiles');
  }
}
