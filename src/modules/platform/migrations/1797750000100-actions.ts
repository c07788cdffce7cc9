import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Actions1797750000100 implements MigrationInterface {
  readonly name = 'Actions1797750000100';

  async up(runner: QueryRunner): Promise<void> {
    // No foreign key from targets to runs: checking one would double the time that freezing a million takes.
    await runner.query(`
      CREATE TABLE backroom.action_runs (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        resource text NOT NULL,
        action text NOT NULL,
        input json NOT NULL,
        reason text,
        requester_id uuid NOT NULL,
        requester text NOT NULL,
        request_id text NOT NULL,
        address text,
        idempotency_key text,
        fingerprint text NOT NULL,
        state text NOT NULL DEFAULT 'queued',
        error text,
        position integer NOT NULL DEFAULT 0,
        tries integer NOT NULL DEFAULT 0,
        total integer NOT NULL DEFAULT 0,
        succeeded integer NOT NULL DEFAULT 0,
        refused integer NOT NULL DEFAULT 0,
        skipped integer NOT NULL DEFAULT 0,
        failed integer NOT NULL DEFAULT 0,
        approval text,
        expires_at timestamptz,
        decider_id uuid,
        decider text,
        decided_at timestamptz,
        comment text,
        created_at timestamptz NOT NULL DEFAULT now(),
        moved_at timestamptz NOT NULL DEFAULT now(),
        finished_at timestamptz,
        CONSTRAINT action_runs_idempotency_key UNIQUE (requester_id, idempotency_key),
        CONSTRAINT action_runs_second_person CHECK (approval <> 'approved' OR decider_id <> requester_id)
      );
      CREATE INDEX action_runs_created_at_idx ON backroom.action_runs (created_at, id);
      CREATE INDEX action_runs_approval_idx ON backroom.action_runs (approval, created_at) WHERE approval IS NOT NULL;
      CREATE INDEX action_runs_finished_at_idx ON backroom.action_runs (finished_at);
      CREATE TABLE backroom.action_targets (
        run_id uuid,
        n integer,
        key text[],
        named text,
        digest bytea,
        status text,
        code text,
        message text,
        PRIMARY KEY (run_id, n)
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE backroom.action_targets, backroom.action_runs');
  }
}
