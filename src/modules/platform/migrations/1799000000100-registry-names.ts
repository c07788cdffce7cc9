import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The names of shared views and dashboards in the registry, and the stored entries that were in force before it. */
export class RegistryNames1799000000100 implements MigrationInterface {
  readonly name = 'RegistryNames1799000000100';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.shared_names (
        kind text NOT NULL,
        resource text NOT NULL,
        key text NOT NULL,
        id uuid NOT NULL,
        remains json,
        PRIMARY KEY (kind, resource, key),
        UNIQUE (kind, id)
      );
      COMMENT ON COLUMN backroom.shared_names.remains IS 'What an undo needs of a row that was deleted.';
      CREATE TABLE backroom.kept_in_force (kind text, name text, PRIMARY KEY (kind, name));
      INSERT INTO backroom.kept_in_force
      SELECT 'segments', name FROM backroom.segments WHERE origin = 'api'
      UNION SELECT 'dashboards', name FROM backroom.dashboards WHERE shared_with <> '{}'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.kept_in_force, backroom.shared_names');
  }
}
