import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Downloads1797750000500 implements MigrationInterface {
  readonly name = 'Downloads1797750000500';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.downloads (
        id uuid PRIMARY KEY,
        user_id text NOT NULL,
        resource text NOT NULL,
        request json,
        state text NOT NULL DEFAULT 'waiting',
        row_count bigint,
        problem json,
        expires_at timestamptz NOT NULL
      );
      COMMENT ON TABLE backroom.downloads IS 'Exports that a browser fetches by a link. The files are never stored.'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.downloads');
  }
}
