import type { MigrationInterface, QueryRunner } from 'typeorm';

/** An older instance would take an event that it cannot sign for a forgery, and leave it out of the chain for good. */
function refuseSealersBut(format: number): string {
  return `
    CREATE OR REPLACE FUNCTION backroom.refuse_older_sealer() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $$
    BEGIN
      IF current_setting('backroom.audit_format', true) = '${format}' THEN RETURN NULL; END IF;
      RAISE EXCEPTION 'Only a newer version of Backroom can seal this audit log.' USING ERRCODE = 'feature_not_supported';
    END $$`;
}

export class RelatedRecords1798880000400 implements MigrationInterface {
  readonly name = 'RelatedRecords1798880000400';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE backroom.audit_events ADD related text[];
      CREATE INDEX audit_events_related_idx ON backroom.audit_events USING gin (related)
        WITH (gin_pending_list_limit = 512) WHERE related IS NOT NULL;
      ${refuseSealersBut(3)}`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`ALTER TABLE backroom.audit_events DROP related; ${refuseSealersBut(2)}`);
  }
}
