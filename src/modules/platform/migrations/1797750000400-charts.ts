import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Charts1797750000400 implements MigrationInterface {
  readonly name = 'Charts1797750000400';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.dashboards (
        id uuid PRIMARY KEY,
        name text NOT NULL,
        charts json NOT NULL,
        shared_with text[] NOT NULL,
        owner_id uuid REFERENCES backroom.users ON DELETE SET NULL,
        updated_at timestamptz NOT NULL DEFAULT now(),
        CONSTRAINT dashboards_name_key UNIQUE (owner_id, name)
      );
      CREATE TABLE backroom.segment_sizes (
        segment_id integer NOT NULL REFERENCES backroom.segments ON DELETE CASCADE,
        taken_at timestamptz NOT NULL,
        rule text NOT NULL,
        size bigint NOT NULL,
        PRIMARY KEY (segment_id, taken_at)
      );
      COMMENT ON COLUMN backroom.segment_sizes.rule IS 'Identifies the rule that was counted. Only the current one has a history.'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.segment_sizes, backroom.dashboards');
  }
}
