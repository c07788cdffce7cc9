import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A table keeps its OID when it is renamed, so a setting can follow it. */
export class SettingTables1798900000100 implements MigrationInterface {
  readonly name = 'SettingTables1798900000100';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE backroom.resource_settings ADD table_oid bigint');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE backroom.resource_settings DROP table_oid');
  }
}
