import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Uploads1798880000600 implements MigrationInterface {
  readonly name = 'Uploads1798880000600';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.uploads (
        id uuid PRIMARY KEY,
        user_id text NOT NULL,
        resource text NOT NULL,
        field text NOT NULL,
        action text,
        name text NOT NULL,
        type text NOT NULL,
        size integer NOT NULL,
        storage text,
        kept_in text[] NOT NULL DEFAULT '{}',
        run_id uuid,
        expires_at timestamptz NOT NULL
      );
      COMMENT ON TABLE backroom.uploads IS 'Files that wait for the change that is to use them, or belong to a run of an action.';
      CREATE TABLE backroom.upload_parts (
        upload_id uuid REFERENCES backroom.uploads ON DELETE CASCADE,
        n integer,
        bytes bytea NOT NULL,
        PRIMARY KEY (upload_id, n)
      );
      ALTER TABLE backroom.upload_parts ALTER bytes SET STORAGE EXTERNAL`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.upload_parts, backroom.uploads');
  }
}
