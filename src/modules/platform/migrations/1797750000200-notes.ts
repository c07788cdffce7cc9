import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Notes1797750000200 implements MigrationInterface {
  readonly name = 'Notes1797750000200';

  async up(runner: QueryRunner): Promise<void> {
    // The author is no foreign key: a note outlives the account that wrote it.
    await runner.query(`
      CREATE TABLE backroom.notes (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        resource text NOT NULL,
        key text NOT NULL,
        text text NOT NULL,
        author_id text NOT NULL,
        author text NOT NULL,
        created_at timestamptz NOT NULL
      )`);
    // A key can be longer than a B-tree's entry.
    await runner.query('CREATE INDEX notes_key_idx ON backroom.notes USING hash (key)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.notes');
  }
}
