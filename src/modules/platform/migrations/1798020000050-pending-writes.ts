import type { MigrationInterface, QueryRunner } from 'typeorm';

export class PendingWrites1798020000050 implements MigrationInterface {
  readonly name = 'PendingWrites1798020000050';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE backroom.pending_writes (
        id uuid PRIMARY KEY,
        source text NOT NULL,
        xid text NOT NULL,
        cluster text NOT NULL,
        incarnation text NOT NULL,
        content text,
        signature text,
        created_at timestamptz NOT NULL DEFAULT now()
      );
      COMMENT ON TABLE backroom.pending_writes IS 'Transactions on a source apart whose outcome is not yet recorded here.';
      CREATE TABLE backroom.pending_parts (
        write_id uuid REFERENCES backroom.pending_writes ON DELETE CASCADE,
        n integer,
        content text NOT NULL,
        PRIMARY KEY (write_id, n)
      );
      CREATE TABLE backroom.pending_claims (
        name text PRIMARY KEY,
        write_id uuid NOT NULL REFERENCES backroom.pending_writes ON DELETE CASCADE
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.pending_claims, backroom.pending_parts, backroom.pending_writes');
  }
}
