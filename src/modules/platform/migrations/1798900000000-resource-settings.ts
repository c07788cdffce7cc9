import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The suggestions that administrators have decided on. The definition of an accepted one is in force. */
export class ResourceSettings1798900000000 implements MigrationInterface {
  readonly name = 'ResourceSettings1798900000000';

  async up(runner: QueryRunner): Promise<void> {
    // `json` keeps the order of keys, and of several types for one target the first is the one that is written.
    await runner.query(`
      CREATE TABLE backroom.resource_settings (
        name text PRIMARY KEY,
        state text NOT NULL CHECK (state IN ('accepted', 'dismissed')),
        kind text NOT NULL,
        resource text NOT NULL,
        field text,
        reason text NOT NULL,
        definition json NOT NULL,
        columns text[] NOT NULL,
        author text NOT NULL,
        decided_at timestamptz NOT NULL DEFAULT now()
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.resource_settings');
  }
}
