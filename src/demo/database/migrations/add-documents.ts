import type { MigrationInterface, QueryRunner } from 'typeorm';
import { specimenPdf } from '../specimens/pdf.js';
import { specimenPng } from '../specimens/png.js';

type Row<Name extends string> = Readonly<Record<Name | 'id', string>>;

/** How many records at the head of each list or queue get a document. The rest have none, so the seed stays small. */
const FIRST = 100;

const RECEIPTS = `
  WITH chosen AS (
    (SELECT id FROM receipts ORDER BY id LIMIT ${FIRST})
    UNION (SELECT id FROM receipts ORDER BY created_at DESC, id LIMIT ${FIRST})
    UNION SELECT id FROM receipts WHERE transaction_id IN (
      (SELECT id FROM transactions ORDER BY id DESC LIMIT ${FIRST})
      UNION (SELECT id FROM transactions WHERE vat IS NULL ORDER BY id DESC LIMIT ${FIRST})))
  SELECT r.id, r.file_name, t.counterparty_name AS seller, o.name AS buyer, t.amount || ' ' || t.currency AS total,
    coalesce(t.vat, round(t.amount / 6, 2)) || ' ' || t.currency AS vat, (t.created_at AT TIME ZONE 'UTC')::date::text AS day
  FROM chosen JOIN receipts r USING (id) JOIN transactions t ON t.id = r.transaction_id
  JOIN organizations o ON o.id = t.organization_id ORDER BY r.id`;

const MEMBERS = `
  WITH chosen AS (
    (SELECT id FROM memberships ORDER BY id LIMIT ${FIRST})
    UNION (SELECT id FROM memberships ORDER BY created_at DESC, id LIMIT ${FIRST})
    UNION (SELECT m.id FROM memberships m JOIN organizations o ON o.id = m.organization_id WHERE kyc_status = 'pending'
      ORDER BY m.role = 'owner' AND o.risk_level = 'high' DESC, m.id DESC LIMIT ${3 * FIRST}))
  SELECT id, first_name, last_name, coalesce(born_on::text, '-') AS born, coalesce(nationality, '-') AS nationality
  FROM chosen JOIN memberships USING (id) ORDER BY id`;

function receiptOf(row: Row<'file_name' | 'seller' | 'buyer' | 'total' | 'vat' | 'day'>): Buffer {
  const lines = [`Date: ${row.day}`, `Total: ${row.total}`, `Of which VAT: ${row.vat}`];
  if (!row.file_name.endsWith('.pdf')) return specimenPng([row.seller, '', ...lines, 'Paid by card']);
  return specimenPdf([
    ['Invoice', `From: ${row.seller}`, `To: ${row.buyer}`, '', ...lines],
    ['Terms', 'This invoice was made up for the demo.', 'Nothing is owed.'],
  ]);
}

function identityOf(row: Row<'first_name' | 'last_name' | 'born' | 'nationality'>): Buffer {
  const lines = [
    `Surname: ${row.last_name}`,
    `Given name: ${row.first_name}`,
    `Born: ${row.born}`,
    `Nationality: ${row.nationality}`,
  ];
  return Number(row.id) % 3 ? specimenPng(['Identity card', '', ...lines]) : specimenPdf([['Passport', ...lines]]);
}

async function fill(
  runner: QueryRunner,
  table: string,
  set: string,
  select: string,
  draw: (row: never) => Buffer,
): Promise<void> {
  const rows = (await runner.query(select)) as Row<never>[];
  await runner.query(
    `UPDATE ${table} SET ${set} FROM unnest($1::bigint[], $2::bytea[]) drawn(id, bytes) WHERE ${table}.id = drawn.id`,
    [rows.map(({ id }) => id), rows.map((row) => draw(row as never))],
  );
}

/** Gives receipts their files and members their identity documents, and draws specimens for those that are seen first. */
export class AddDocuments implements MigrationInterface {
  readonly name = 'AddDocuments1798880000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE receipts ADD document bytea; ALTER TABLE memberships ADD identity_document bytea');
    const set = `document = bytes, size_bytes = octet_length(bytes), file_name = replace(file_name, '.jpg', '.png')`;
    await fill(runner, 'receipts', set, RECEIPTS, receiptOf);
    await fill(runner, 'memberships', 'identity_document = bytes', MEMBERS, identityOf);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE receipts DROP document; ALTER TABLE memberships DROP identity_document');
  }
}
