import ExcelJS from 'exceljs';
import { startBackroom } from '../support/app.js';

export const SHOP = `
  CREATE TYPE tier AS ENUM ('basic', 'gold_plus');
  CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL, region text);
  CREATE TABLE customers (
    id bigint PRIMARY KEY, full_name text NOT NULL, email text UNIQUE, zip text, balance numeric(20,4) CHECK (balance > -10000),
    born_on date, seen_at timestamptz, active boolean NOT NULL DEFAULT true, tier tier, iban text, memo text, region text,
    team_id int REFERENCES teams, shout text GENERATED ALWAYS AS (upper(full_name)) STORED);
  CREATE TABLE codes (code text PRIMARY KEY, city text);
  CREATE TABLE tickets (id int PRIMARY KEY GENERATED ALWAYS AS IDENTITY, title text NOT NULL, weight int);
  CREATE TABLE rates (day date, currency text, rate numeric, PRIMARY KEY (day, currency))`;

export const SEED = `
  TRUNCATE teams, customers, codes, tickets, rates RESTART IDENTITY;
  INSERT INTO teams VALUES (1, 'North', 'north'), (2, 'South', 'south');
  INSERT INTO customers (id, full_name, email, zip, balance, seen_at, iban, memo, region, team_id) VALUES
    (1, 'Ada', 'ada@example.com', '01234', 10, '2024-03-01 09:30:12.123456Z', 'FR7630006000011234567894821', 's1', 'north', 2),
    (2, 'Bo', 'Bo@Example.com', NULL, 20, NULL, NULL, 's2', 'south', 1);
  INSERT INTO codes VALUES ('007', 'Bern')`;

const CLERK = {
  can: ['read', 'create', 'update', 'import', 'export'],
  hidden: ['memo'],
  masked: ['iban'],
  scope: { conditional: 'and', expressions: [{ property: 'region', operator: 'eq', values: ['north'] }] },
};

/** One server for a file of tests, with the rows of `SEED` before each. `clerk` sees the north alone. */
export function useShop(options = {}) {
  const shop: any = {};
  beforeAll(async () => {
    const roles = [
      { name: 'clerk', permissions: { customers: CLERK, teams: { can: ['read'], scope: CLERK.scope } } },
      { name: 'editor', permissions: { customers: { can: ['read', 'update', 'import'] } } },
      { name: 'reader', permissions: { customers: { can: ['read', 'create', 'update'] } } },
    ];
    Object.assign(
      shop,
      await startBackroom({ sql: SHOP, options: { writable: true, jobs: false, roles, ...options } }),
    );
    shop.clerk = await shop.as({ email: 'clerk@example.com', role: 'clerk' });
  });
  beforeEach(() => shop.db.query(SEED));
  afterAll(() => shop.stop());
  return shop;
}

export function send(api, path, file) {
  return api.post(`/api/resources/${path}`, file, { 'content-type': 'application/octet-stream' });
}

/** Each error as `C3 code`. */
export function places({ body }) {
  return body.errors.map(({ letter, row, code }) => `${letter ?? ''}${row ?? ''} ${code}`.trim());
}

export function counts({ body }) {
  return [body.created, body.updated, body.unchanged];
}

/** A workbook from rows, by the name of each sheet. `finish` can change it before it is written. */
export async function workbook(sheets, finish = (_book) => undefined) {
  const book = new ExcelJS.Workbook();
  for (const [name, rows] of Object.entries(sheets)) book.addWorksheet(name).addRows(rows as any);
  finish(book);
  return Buffer.from(await book.xlsx.writeBuffer());
}
