import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * Readies the tickets for a database of their own, where no foreign key and no join reaches the bank. A relation needs a
 * column for each kind of subject. A trigger fills them, since logical replication leaves generated columns out.
 */
export class LinkTickets implements MigrationInterface {
  readonly name = 'LinkTickets1798020000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE support_tickets DROP CONSTRAINT IF EXISTS support_tickets_organization_id_fkey,
        ADD transaction_id bigint, ADD card_id bigint;
      CREATE FUNCTION link_ticket() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        NEW.transaction_id := CASE WHEN NEW.subject_type = 'transaction' THEN NEW.subject_id END;
        NEW.card_id := CASE WHEN NEW.subject_type = 'card' THEN NEW.subject_id END;
        RETURN NEW;
      END $$;
      CREATE TRIGGER link_ticket BEFORE INSERT OR UPDATE ON support_tickets FOR EACH ROW EXECUTE FUNCTION link_ticket();
      UPDATE support_tickets SET subject_id = subject_id WHERE subject_type IN ('transaction', 'card');
      CREATE INDEX ON support_tickets (transaction_id);
      CREATE INDEX ON support_tickets (card_id)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION link_ticket CASCADE;
      ALTER TABLE support_tickets DROP transaction_id, DROP card_id,
        ADD FOREIGN KEY (organization_id) REFERENCES organizations`);
  }
}
