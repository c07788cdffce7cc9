import { DataSource } from 'typeorm';
import { AddDocuments } from '../../src/demo/database/migrations/add-documents.js';
import { AddKeys } from '../../src/demo/database/migrations/add-keys.js';
import { CreateTables } from '../../src/demo/database/migrations/create-tables.js';
import { LinkTickets } from '../../src/demo/database/migrations/link-tickets.js';
import { PostgresNaming } from '../../src/demo/database/postgres-naming.js';
import { copyRows } from '../../src/demo/seed/copy-rows.js';
import { FULL_SCALE, planBank } from '../../src/demo/seed/plan.js';
import { seedBank } from '../../src/demo/seed/seed-bank.js';
import { createDatabase } from '../support/database.js';

const now = new Date('2025-06-11T09:30:00Z');
const scale = 0.02;
const ENTITIES = {
  addresses: 'address',
  organizations: 'organization',
  memberships: 'membership',
  bank_accounts: 'bank-account',
  cards: 'card',
  transactions: 'transaction',
  receipts: 'receipt',
  labels: 'label',
  transfers: 'transfer',
  support_tickets: 'support-ticket',
};
const TABLES = [...Object.keys(ENTITIES), 'transaction_labels'];

const databases = [];
const progress = [];
let bank;

async function emptyDatabase(setup?) {
  databases.push(await createDatabase(setup));
  return databases.at(-1);
}

const count = async (from, database = bank) => (await database.query(`SELECT count(*)::int AS n FROM ${from}`))[0].n;
const publicTables = (database) => count(`pg_tables WHERE schemaname = 'public'`, database);
const digest = (database) =>
  database.query(
    TABLES.map((t) => `SELECT md5(string_agg(r::text, '' ORDER BY r::text)) FROM ${t} r`).join(' UNION ALL '),
  );

beforeAll(async () => {
  bank = await emptyDatabase();
  await seedBank({ databaseUrl: bank.url, scale, now, onProgress: (step) => progress.push(step) });
});

afterAll(() => Promise.all(databases.map((database) => database.drop())));

describe('seeding', () => {
  test('leaves a finished seed alone and reports its scale', async () => {
    const before = await digest(bank);
    expect(await seedBank({ databaseUrl: bank.url, scale: 1 })).toEqual({ seeded: false, scale });
    expect(await digest(bank)).toEqual(before);
  });

  test('after an interruption, starts again and gives the same rows as any other run', async () => {
    const other = await emptyDatabase();
    const interrupt = ({ table }) => {
      if (table === 'transactions') throw new Error('interrupted');
    };
    await expect(seedBank({ databaseUrl: other.url, scale, onProgress: interrupt })).rejects.toThrow('interrupted');
    expect(await publicTables(other)).toBe(0);
    expect(await seedBank({ databaseUrl: other.url, scale, now })).toEqual({ seeded: true, scale });
    expect(await digest(other)).toEqual(await digest(bank));
  });

  test('started twice at once, happens once', async () => {
    const other = await emptyDatabase();
    const results = await Promise.all([1, 2].map(() => seedBank({ databaseUrl: other.url, scale: 0.0001 })));
    expect(results.map((result) => result.seeded).sort()).toEqual([false, true]);
    expect(await count('transactions', other)).toBe(2000);
  });

  test("refuses a database that has someone else's table of the same name, and changes nothing", async () => {
    const other = await emptyDatabase('CREATE TABLE cards AS SELECT 1 AS mine');
    await expect(seedBank({ databaseUrl: other.url, scale })).rejects.toThrow(/"cards" already exists.*of its own/);
    expect(await other.query('SELECT * FROM cards')).toEqual([{ mine: 1 }]);
    expect(await publicTables(other)).toBe(1);
  });

  test.each([0, -1, NaN, Infinity])('refuses the scale %p', async (bad) => {
    await expect(seedBank({ databaseUrl: bank.url, scale: bad })).rejects.toThrow('The scale must be');
  });

  test("reports progress up to each table's true size", async () => {
    for (const table of TABLES) {
      const size = await count(table);
      expect(progress.findLast((step) => step.table === table)).toEqual({ table, done: size, total: size });
    }
  });

  test('lets the process hear a signal in the middle of a table', async () => {
    let heard = false;
    function* rows() {
      for (let id = 1; id <= 100_000 && !heard; id++) yield { id };
    }
    const client = await bank.pool.connect();
    try {
      await client.query('BEGIN; CREATE TABLE long_table (id int)');
      await copyRows(client, 'long_table', rows(), (done) => done === 40_000 && setImmediate(() => (heard = true)));
      expect((await client.query('SELECT FROM long_table')).rowCount).toBeLessThan(42_000);
    } finally {
      client.release(true);
    }
  });

  test('plans the stated sizes', () => {
    expect(planBank(1, now).transactions).toBe(200_000);
    expect(planBank(FULL_SCALE, now)).toMatchObject({ memberships: 623_380, transactions: 3_000_000, escalations: 67 });
  });

  test.each(Object.keys(ENTITIES))('leaves the next id of %s free', async (table) => {
    const [row] = await bank.query(
      `SELECT nextval(pg_get_serial_sequence('${table}', 'id')) - max(id) AS gap FROM ${table}`,
    );
    expect(row.gap).toBe('1');
  });
});

describe('the data', () => {
  test('has no time in the future', async () => {
    const columns = await bank.query(
      `SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public' AND udt_name = 'timestamptz'`,
    );
    const times = columns.map((c) => `SELECT ${c.column_name} AS at FROM ${c.table_name}`).join(' UNION ALL ');
    const [{ latest }] = await bank.query(`SELECT max(at) AS latest FROM (${times}) times`);
    expect(now - latest).toBeGreaterThanOrEqual(0);
    expect(now - latest).toBeLessThan(3_600_000);
  });

  test('has no row older than its parent, or in another organization', async () => {
    const keys = await bank.query(`
      SELECT conrelid::regclass AS child, confrelid::regclass AS parent, attname FROM pg_constraint
      JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
      WHERE contype = 'f' AND conrelid <> 'transaction_labels'::regclass`);
    const links = [
      ...keys.map((key) => `${key.child} c JOIN ${key.parent} p ON p.id = c.${key.attname}`),
      ...['transaction', 'card', 'transfer', 'membership'].map(
        (type) =>
          `(SELECT * FROM support_tickets WHERE subject_type = '${type}') c LEFT JOIN ${type}s p ON p.id = c.subject_id`,
      ),
      'support_tickets c LEFT JOIN organizations p ON p.id = c.organization_id',
    ];
    expect(links).toHaveLength(18);
    for (const link of links) {
      const wrong = await count(`${link} WHERE p.id IS NULL OR c.created_at < p.created_at
        OR to_jsonb(c) -> 'organization_id' <> to_jsonb(p) -> 'organization_id'`);
      expect({ link, wrong }).toEqual({ link, wrong: 0 });
    }
  });

  test.each([
    [
      'an organization without exactly one owner',
      `organizations o WHERE (SELECT count(*) FROM memberships WHERE organization_id = o.id AND role = 'owner') <> 1`,
    ],
    [
      'an address in another country',
      'organizations o JOIN addresses a ON a.id = o.address_id WHERE a.country <> o.country',
    ],
    ['VAT above a fifth of the amount', 'transactions WHERE amount <= 0 OR vat > amount / 5 + 0.01'],
    [
      "a currency other than the account's",
      'transactions t JOIN bank_accounts a ON a.id = t.bank_account_id WHERE a.currency <> t.currency',
    ],
    [
      'a payment accepted on a blocked card',
      `transactions t JOIN cards c ON c.id = t.card_id WHERE t.created_at > c.blocked_at AND t.status <> 'declined'`,
    ],
    [
      'a transaction older than the one before',
      'transactions a JOIN transactions b ON b.id = a.id + 1 WHERE b.created_at < a.created_at',
    ],
    ['an email outside the example domains', `memberships WHERE email !~ '^[a-z.-]+@[a-z-]+[.]example$'`],
  ])('never has %s', async (_, from) => {
    expect(await count(from)).toBe(0);
  });

  test('has small PDFs and PNGs for the receipts and the identity checks that are seen first', async () => {
    const documents = `(SELECT document AS bytes FROM receipts UNION ALL SELECT identity_document FROM memberships) documents`;
    const kinds = await bank.query(`
      SELECT encode(substr(bytes, 2, 3), 'escape') AS kind, max(length(bytes)) < 2000 AS small FROM ${documents}
      WHERE bytes IS NOT NULL GROUP BY 1 ORDER BY 1`);
    expect(kinds).toEqual(['PDF', 'PNG'].map((kind) => ({ kind, small: true })));
    expect(await count(`memberships WHERE kyc_status = 'pending' AND identity_document IS NULL`)).toBe(0);
    expect(await count(`(SELECT * FROM receipts ORDER BY created_at DESC LIMIT 25) r WHERE document IS NULL`)).toBe(0);
  });

  test('has accents, NULLs and several currencies', async () => {
    expect(await count(`memberships WHERE last_name ~ '[éüñł]'`)).toBeGreaterThan(10);
    expect(await count('transactions WHERE vat IS NULL')).toBeGreaterThan(10);
    expect(await count('(SELECT DISTINCT currency FROM transactions) currencies')).toBe(4);
  });

  test('has distinct IBANs of the right length and check digits', async () => {
    const lengths = { FR: 27, DE: 22, ES: 24, IT: 27, PL: 28, CH: 21, SE: 24 };
    const rows = await bank.query('SELECT iban FROM bank_accounts UNION ALL SELECT beneficiary_iban FROM transfers');
    const remainder = (iban) =>
      [...iban.slice(4), ...iban.slice(0, 4)].reduce((rest, sign) => Number(`${rest}${parseInt(sign, 36)}`) % 97, 0);
    const valid = rows
      .map((row) => row.iban)
      .filter((iban) => remainder(iban) === 1 && iban.length === lengths[iban.slice(0, 2)]);
    expect(new Set(valid).size).toBe(813);
    expect(rows).toHaveLength(813);
  });
});

test('the migrations make the schema that the entities describe, and can be undone', async () => {
  const other = await emptyDatabase();
  const modules = [];
  for (const file of Object.values(ENTITIES)) modules.push(await import(`../../src/demo/entities/${file}.entity.js`));
  const source = await new DataSource({
    type: 'postgres',
    url: other.url,
    entities: modules.flatMap(Object.values),
    migrations: [CreateTables, AddKeys, LinkTickets, AddDocuments],
    namingStrategy: new PostgresNaming(),
    installExtensions: false,
  }).initialize();
  const differences = async () => (await source.driver.createSchemaBuilder().log()).upQueries.map((up) => up.query);
  try {
    await source.runMigrations();
    expect(await differences()).toEqual([]);
    for (let left = source.migrations.length; left > 0; left--) await source.undoLastMigration();
    expect((await differences()).filter((sql) => sql.startsWith('CREATE TABLE'))).toHaveLength(TABLES.length);
  } finally {
    await source.destroy();
  }
});
