import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Views1797750000004 implements MigrationInterface {
  readonly name = 'Views1797750000004';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.views (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        name text NOT NULL,
        resource text NOT NULL,
        query json NOT NULL,
        shared_with text[] NOT NULL DEFAULT '{}',
        owner_id uuid REFERENCES backroom.users ON DELETE SET NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        updated_at timestamptz NOT NULL DEFAULT now(),
        CONSTRAINT views_name_key UNIQUE (resource, name, owner_id)
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.views');
  }
}
