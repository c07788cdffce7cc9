import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Access1797750000010 implements MigrationInterface {
  readonly name = 'Access1797750000010';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.roles (name text PRIMARY KEY, permissions json NOT NULL);
      CREATE TABLE backroom.sign_in_attempts (
        subject text PRIMARY KEY,
        attempts integer NOT NULL,
        ends_at timestamptz NOT NULL
      );
      CREATE INDEX sign_in_attempts_ends_at_idx ON backroom.sign_in_attempts (ends_at);
      ALTER TABLE backroom.users ADD origin text NOT NULL DEFAULT 'api';
      ALTER TABLE backroom.tokens
        ADD kind text NOT NULL DEFAULT 'session',
        ADD name text,
        ADD address text,
        ADD user_agent text,
        ADD last_used_at timestamptz NOT NULL DEFAULT now()`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DELETE FROM backroom.tokens WHERE kind <> 'session';
      ALTER TABLE backroom.tokens DROP kind, DROP name, DROP address, DROP user_agent, DROP last_used_at;
      ALTER TABLE backroom.users DROP origin;
      DROP TABLE backroom.sign_in_attempts, backroom.roles`);
  }
}
