import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CompanySignIn1797750000900 implements MigrationInterface {
  readonly name = 'CompanySignIn1797750000900';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE backroom.users
        ADD oidc_issuer text,
        ADD oidc_subject text,
        ADD CONSTRAINT users_oidc_key UNIQUE (oidc_issuer, oidc_subject)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      UPDATE backroom.users SET origin = 'api' WHERE origin = 'oidc';
      ALTER TABLE backroom.users DROP oidc_issuer, DROP oidc_subject`);
  }
}
