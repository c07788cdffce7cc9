import { startBackroom } from '../support/app.js';

export const BILLING = `
  CREATE TABLE wallets (id int PRIMARY KEY, name text, currency text);
  CREATE TABLE payments (
    id int PRIMARY KEY, amount_cents bigint, currency text, status int, fee int, rate numeric(5,4), note text);
  CREATE TABLE entries (id int PRIMARY KEY, wallet_id int REFERENCES wallets, amount int);
  CREATE TABLE invoices (id int PRIMARY KEY, currency text, deleted_at timestamptz);
  CREATE TABLE invoice_items (id int PRIMARY KEY, invoice_id int NOT NULL REFERENCES invoices, total_cents int);
  CREATE TABLE charges (id int PRIMARY KEY, fee_cents int);
  CREATE TABLE vendors (
    id int PRIMARY KEY, name text, site text, email text, phone text, country text, about text, snippet text,
    call_length int, quota bigint, state text)`;

export const SEED = `
  DELETE FROM entries; DELETE FROM wallets; DELETE FROM payments; DELETE FROM vendors;
  INSERT INTO wallets VALUES (1, 'Paris', 'EUR'), (2, 'Tokyo', 'JPY'), (3, 'Kuwait', 'KWD');
  INSERT INTO payments VALUES
    (1, 12999, 'EUR', 2, 150, 0.055, 'a'), (2, 12999, 'JPY', 0, 0, 0.2, 'b'), (3, 12999, 'kwd', 9, NULL, NULL, 'c'),
    (4, 9007199254740993, 'EUR', 1, -5, 0, 'd'), (5, 150, 'Jpy', 2, 1, 1, 'e'), (6, 10000, NULL, 2, 1, 1, 'f'),
    (7, NULL, 'JPY', NULL, 1, 1, 'g');
  INSERT INTO entries VALUES (1, 1, 5000), (2, 2, 5000), (3, 3, 5000), (4, NULL, 20000)`;

const formats = (byField) => Object.fromEntries(Object.entries(byField).map(([name, format]) => [name, { format }]));

export const RESOURCES = [
  {
    table: 'payments',
    defaultSort: { property: 'id' },
    fields: formats({
      amount_cents: { kind: 'money', scale: 2, currency_field: 'currency' },
      fee: { kind: 'money', scale: 2, currency: 'EUR' },
      rate: { kind: 'percent', unit: 'fraction' },
      status: { kind: 'labels', names: { 0: 'Pending', 1: 'Failed', 2: 'Paid' }, colors: { 2: 'blue' } },
    }),
  },
  {
    table: 'entries',
    defaultSort: { property: 'id' },
    fields: formats({ amount: { kind: 'money', scale: 2, currency_field: 'wallet.currency' } }),
  },
  { table: 'wallets' },
  { table: 'charges' },
  { table: 'invoices', scope: { property: 'deleted_at', operator: 'not_exist', values: [] } },
  { table: 'invoice_items' },
  {
    table: 'vendors',
    fields: formats({
      site: { kind: 'url' },
      email: { kind: 'email' },
      phone: { kind: 'phone' },
      country: { kind: 'country' },
      about: { kind: 'markdown' },
      snippet: { kind: 'code', language: 'json' },
      state: { kind: 'labels', names: {} },
      call_length: { kind: 'duration', unit: 'seconds' },
      quota: { kind: 'bytes' },
    }),
  },
];

const can = ['read', 'create', 'update', 'import', 'export'];
const IN_EUROS = { conditional: 'and', expressions: [{ property: 'currency', operator: 'eq', values: ['EUR'] }] };
const ROLES = [
  { name: 'euro_wallets', permissions: { entries: { can }, wallets: { can, scope: IN_EUROS } } },
  { name: 'no_currency', permissions: { payments: { can, hidden: ['currency'] } } },
  { name: 'no_amount', permissions: { payments: { can, masked: ['amount_cents'] } } },
];

export const startBilling = (options = {}) =>
  startBackroom({ sql: BILLING, options: { writable: true, resources: RESOURCES, roles: ROLES, ...options } as any });

/** One server for a file of tests, with the rows of `SEED` before each. */
export function useBilling(options = {}) {
  const billing: any = {};
  beforeAll(async () => Object.assign(billing, await startBilling(options)));
  beforeEach(() => billing.db.query(SEED));
  afterAll(() => billing.stop());
  return billing;
}

export const all = (...expressions) => ({ conditional: 'and', expressions });
export const shown = (property, operator, ...values) => ({ property, operator, values, unit: 'shown' });
