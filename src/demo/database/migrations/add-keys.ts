import type { MigrationInterface, QueryRunner } from 'typeorm';

const RECORD_TABLES = [
  'addresses',
  'organizations',
  'memberships',
  'bank_accounts',
  'cards',
  'transactions',
  'receipts',
  'labels',
  'transfers',
  'support_tickets',
];

const FOREIGN_KEYS = [
  ['memberships', 'organization_id', 'organizations'],
  ['bank_accounts', 'organization_id', 'organizations'],
  ['cards', 'organization_id', 'organizations'],
  ['cards', 'membership_id', 'memberships'],
  ['cards', 'bank_account_id', 'bank_accounts'],
  ['transactions', 'organization_id', 'organizations'],
  ['transactions', 'bank_account_id', 'bank_accounts'],
  ['transactions', 'card_id', 'cards'],
  ['receipts', 'transaction_id', 'transactions ON DELETE CASCADE'],
  ['transaction_labels', 'transaction_id', 'transactions ON DELETE CASCADE ON UPDATE CASCADE'],
  ['transaction_labels', 'label_id', 'labels ON DELETE CASCADE ON UPDATE CASCADE'],
  ['transfers', 'organization_id', 'organizations'],
  ['transfers', 'bank_account_id', 'bank_accounts'],
  ['transfers', 'initiator_id', 'memberships'],
  ['support_tickets', 'organization_id', 'organizations'],
] as const;

export class AddKeys implements MigrationInterface {
  readonly name = 'AddKeys1797750000001';

  async up(runner: QueryRunner): Promise<void> {
    for (const table of RECORD_TABLES) {
      await runner.query(`ALTER TABLE ${table} ADD PRIMARY KEY (id); CREATE INDEX ON ${table} (created_at)`);
    }
    await runner.query(`
      ALTER TABLE transaction_labels ADD PRIMARY KEY (transaction_id, label_id);
      ALTER TABLE organizations ADD UNIQUE (address_id), ADD FOREIGN KEY (address_id) REFERENCES addresses;
      CREATE INDEX ON support_tickets (subject_type, subject_id)`);
    for (const [table, column, target] of FOREIGN_KEYS) {
      await runner.query(`
        ALTER TABLE ${table} ADD FOREIGN KEY (${column}) REFERENCES ${target};
        CREATE INDEX ON ${table} (${column})`);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const [table, column] of FOREIGN_KEYS) {
      await runner.query(`
        ALTER TABLE ${table} DROP CONSTRAINT ${table}_${column}_fkey;
        DROP INDEX ${table}_${column}_idx`);
    }
    await runner.query(`
      DROP INDEX support_tickets_subject_type_subject_id_idx;
      ALTER TABLE organizations DROP CONSTRAINT organizations_address_id_fkey, DROP CONSTRAINT organizations_address_id_key;
      ALTER TABLE transaction_labels DROP CONSTRAINT transaction_labels_pkey`);
    for (const table of RECORD_TABLES) {
      await runner.query(`ALTER TABLE ${table} DROP CONSTRAINT ${table}_pkey; DROP INDEX ${table}_created_at_idx`);
    }
  }
}
