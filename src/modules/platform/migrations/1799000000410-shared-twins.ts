import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * The registry tells views and dashboards apart by their keys, and knows nothing of owners. So it may give one owner two
 * of a name, and it is now their own routes that refuse a name that is taken.
 */
export class SharedTwins1799000000410 implements MigrationInterface {
  readonly name = 'SharedTwins1799000000410';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE backroom.views DROP CONSTRAINT views_name_key;
      ALTER TABLE backroom.dashboards DROP CONSTRAINT dashboards_name_key;
      CREATE INDEX views_name_idx ON backroom.views (resource, name);
      CREATE INDEX dashboards_name_idx ON backroom.dashboards (owner_id, name)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP INDEX backroom.views_name_idx, backroom.dashboards_name_idx;
      ALTER TABLE backroom.views ADD CONSTRAINT views_name_key UNIQUE (resource, name, owner_id);
      ALTER TABLE backroom.dashboards ADD CONSTRAINT dashboards_name_key UNIQUE (owner_id, name)`);
  }
}
