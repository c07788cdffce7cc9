import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Insights1797750000300 implements MigrationInterface {
  readonly name = 'Insights1797750000300';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.query_shapes (
        id text PRIMARY KEY,
        kind text NOT NULL,
        resource text NOT NULL,
        view_id text,
        segment text,
        shape json,
        weight float8 NOT NULL
      );
      COMMENT ON COLUMN backroom.query_shapes.shape IS 'A query without its values. NULL gathers the shapes past the cap.';
      COMMENT ON COLUMN backroom.query_shapes.weight IS 'Milliseconds spent so far. The lightest shapes give way first.';
      CREATE TABLE backroom.query_timings (
        shape_id text NOT NULL REFERENCES backroom.query_shapes ON DELETE CASCADE,
        hour timestamptz NOT NULL,
        timeouts integer NOT NULL,
        total_ms float8 NOT NULL,
        max_ms float8 NOT NULL,
        histogram jsonb NOT NULL,
        PRIMARY KEY (shape_id, hour)
      );
      CREATE INDEX query_timings_hour_idx ON backroom.query_timings (hour)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.query_timings, backroom.query_shapes');
  }
}
