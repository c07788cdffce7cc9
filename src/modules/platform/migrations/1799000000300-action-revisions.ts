import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A simple action can be edited while a run of it waits, so the run notes what it was asked to do. */
export class ActionRevisions1799000000300 implements MigrationInterface {
  readonly name = 'ActionRevisions1799000000300';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE backroom.action_runs ADD COLUMN revision text, ADD COLUMN sets json;
      COMMENT ON COLUMN backroom.action_runs.revision IS 'A hash of what a simple action did. NULL for an action in code.'`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE backroom.action_runs DROP COLUMN revision, DROP COLUMN sets');
  }
}
