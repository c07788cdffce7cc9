import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Imports1797750000600 implements MigrationInterface {
  readonly name = 'Imports1797750000600';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.imports (
        user_id text NOT NULL,
        id uuid NOT NULL,
        resource text NOT NULL,
        dry_run boolean NOT NULL,
        state text NOT NULL DEFAULT 'running' CHECK (state IN ('running', 'done', 'failed')),
        rows integer,
        rows_done integer NOT NULL DEFAULT 0,
        result json,
        started_at timestamptz NOT NULL DEFAULT now(),
        beat_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (user_id, id)
      );
      CREATE INDEX imports_started_at_idx ON backroom.imports (started_at);
      ALTER TABLE backroom.segments ADD COLUMN list jsonb;
      COMMENT ON COLUMN backroom.segments.list IS 'For a segment made from a list: the table of its keys, and who brought it.'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    // Without its list, such a segment would hold every record.
    await runner.query(`
      DELETE FROM backroom.segments WHERE list IS NOT NULL;
      ALTER TABLE backroom.segments DROP COLUMN list;
      DROP TABLE backroom.imports`);
  }
}
