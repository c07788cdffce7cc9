import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Mirrors1797750000800 implements MigrationInterface {
  readonly name = 'Mirrors1797750000800';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE SEQUENCE backroom.mirror_versions;
      CREATE TABLE backroom.mirrors (
        index_name text PRIMARY KEY,
        resource text NOT NULL,
        signature text NOT NULL,
        state text NOT NULL DEFAULT 'loading' CHECK (state IN ('loading', 'serving', 'retired')),
        created_at timestamptz NOT NULL DEFAULT now(),
        index_uuid text,
        subscriptions jsonb NOT NULL DEFAULT '{}',
        link_types jsonb NOT NULL DEFAULT '{}',
        capture text,
        unsorted text[] NOT NULL DEFAULT '{}',
        unusable text[] NOT NULL DEFAULT '{}',
        position text[],
        loaded bigint NOT NULL DEFAULT 0,
        loaded_at timestamptz,
        snapshot pg_snapshot,
        as_of timestamptz NOT NULL DEFAULT now(),
        error text
      ) WITH (fillfactor = 30);
      CREATE UNIQUE INDEX mirrors_one_of_each_idx ON backroom.mirrors (resource, signature, state) WHERE state <> 'retired';
      COMMENT ON COLUMN backroom.mirrors.position IS 'The load has copied every row up to this key.';
      COMMENT ON COLUMN backroom.mirrors.snapshot IS 'The index reflects every change that this snapshot sees.'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.mirrors; DROP SEQUENCE backroom.mirror_versions');
  }
}
