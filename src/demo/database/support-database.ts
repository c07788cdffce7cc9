import { pipeline } from 'node:stream/promises';
import type { PoolClient } from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { DataSource, type QueryRunner } from 'typeorm';
import { ENUMS, TABLES } from './migrations/create-tables.js';
import { LinkTickets } from './migrations/link-tickets.js';

/** The name of the tickets' database: as a TypeORM data source, and as one of Backroom's sources. */
export const SUPPORT = 'support';
export const PUBLICATION = 'backroom';

const TICKET_ENUMS = Object.entries(ENUMS).filter(([name]) => name.startsWith('support_tickets_'));
const DROP_TICKETS = 'DROP TABLE IF EXISTS support_tickets; DROP FUNCTION IF EXISTS link_ticket';

async function inTransaction(url: string, work: (runner: QueryRunner) => Promise<void>): Promise<void> {
  const source = await new DataSource({ type: 'postgres', url }).initialize();
  try {
    await source.transaction(({ queryRunner }) => work(queryRunner as QueryRunner));
  } finally {
    await source.destroy();
  }
}

async function createTickets(support: QueryRunner): Promise<void> {
  await support.query(`DROP PUBLICATION IF EXISTS ${PUBLICATION}; ${DROP_TICKETS}`);
  for (const [name, values] of TICKET_ENUMS)
    await support.query(`DROP TYPE IF EXISTS ${name}; CREATE TYPE ${name} AS ENUM (${values})`);
  await support.query(`
    CREATE TABLE support_tickets (${TABLES.support_tickets}, PRIMARY KEY (id));
    CREATE INDEX ON support_tickets (created_at);
    CREATE INDEX ON support_tickets (organization_id);
    CREATE INDEX ON support_tickets (subject_type, subject_id);
    CREATE PUBLICATION ${PUBLICATION} FOR TABLE support_tickets`);
  await new LinkTickets().up(support);
}

async function copyTickets(bank: QueryRunner, support: QueryRunner): Promise<void> {
  const [from, to] = [(await bank.connect()) as PoolClient, (await support.connect()) as PoolClient];
  await pipeline(
    from.query(copyTo('COPY support_tickets TO STDOUT')),
    to.query(copyFrom('COPY support_tickets FROM STDIN')),
  );
  // Not the highest ID, or a new ticket could inherit the notes and the history of a deleted one.
  const { rows } = await from.query<{ last_value: string }>('SELECT last_value FROM support_tickets_id_seq');
  await to.query(`SELECT setval('support_tickets_id_seq', $1)`, [rows[0]?.last_value]);
  await to.query('ANALYZE support_tickets');
}

/**
 * Moves the tickets of a seeded bank to the database at `supportUrl`, unless that was done before. The bank's table is
 * dropped last, and until then it is the one that counts. So a move that was interrupted just begins again.
 */
export function moveTickets(databaseUrl: string, supportUrl: string): Promise<void> {
  return inTransaction(databaseUrl, async (bank) => {
    await bank.query(`SELECT pg_advisory_xact_lock(hashtext('demo.seed'))`);
    if (!(await bank.hasTable('support_tickets'))) return;
    await bank.query('LOCK support_tickets');
    await inTransaction(supportUrl, async (support) => {
      await createTickets(support);
      await copyTickets(bank, support);
    });
    // Its types stay, since the member tables that release 0.1.0 built may have columns of them.
    await bank.query(DROP_TICKETS);
  });
}
