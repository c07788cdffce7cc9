import type { MigrationInterface, QueryRunner } from 'typeorm';

export class SignIn1797750000001 implements MigrationInterface {
  readonly name = 'SignIn1797750000001';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.users (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        email text NOT NULL CONSTRAINT users_email_key UNIQUE,
        password_hash text,
        role text NOT NULL,
        attributes jsonb NOT NULL DEFAULT '{}',
        disabled_at timestamptz,
        created_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE TABLE backroom.tokens (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        hash bytea NOT NULL CONSTRAINT tokens_hash_key UNIQUE,
        user_id uuid NOT NULL CONSTRAINT tokens_user_id_fkey REFERENCES backroom.users ON DELETE CASCADE,
        created_at timestamptz NOT NULL DEFAULT now(),
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX tokens_user_id_idx ON backroom.tokens (user_id)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.tokens, backroom.users');
  }
}
