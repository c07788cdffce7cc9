import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Sampling the events' arrays of keys takes over a second of a core, and a log's make-up changes slowly. */
export class AuditStatistics1797840000000 implements MigrationInterface {
  readonly name = 'AuditStatistics1797840000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE backroom.audit_events SET (autovacuum_analyze_scale_factor = 1)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE backroom.audit_events RESET (autovacuum_analyze_scale_factor)');
  }
}
