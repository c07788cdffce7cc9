import pg from 'pg';
import { names, openCatalogs } from './load-catalog.js';

const LONG = 'c'.repeat(62);
let db, resources;

beforeAll(async () => {
  db = await openCatalogs(`
    CREATE EXTENSION citext; CREATE EXTENSION pg_stat_statements;
    CREATE SCHEMA billing; CREATE SCHEMA backroom;
    CREATE TYPE "Status" AS ENUM ('unpaid', 'paid'); ALTER TYPE "Status" ADD VALUE 'draft' BEFORE 'unpaid';
    CREATE DOMAIN amount AS numeric(20, 4) DEFAULT 1; CREATE DOMAIN positive AS amount CHECK (VALUE > 0);
    CREATE DOMAIN known_status AS "Status"; CREATE DOMAIN words AS text[]; CREATE TYPE pair AS (a json, b int);
    CREATE TABLE kinds (
      small smallint, big bigint, exact numeric(20, 4), real real, flag boolean, code char(2), short varchar(5),
      day date, local timestamp, instant timestamptz, clock time, zoned timetz, serial uuid, status "Status",
      positive positive, known known_status, doc json, bin jsonb, email citext, price money, address inet, net cidr,
      spot point, markup xml, bytes bytea, span interval, period daterange, pair pair, bits bit(3), tags text[],
      statuses "Status"[], amounts positive[], hosts inet[], words words, phrases words[]);
    CREATE TABLE orders (
      id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, reference text NOT NULL, note text DEFAULT '', total int,
      twice int GENERATED ALWAYS AS (total * 2) STORED, created_at timestamptz);
    CREATE INDEX ON orders (created_at, total); CREATE INDEX ON orders (note text_pattern_ops);
    CREATE INDEX ON orders (total) WHERE total > 0; CREATE INDEX ON orders USING hash (reference);
    CREATE TABLE billing.orders (id int PRIMARY KEY, created_at timestamptz);
    CREATE TABLE rates (day date, currency text, rate numeric, PRIMARY KEY (currency, day) INCLUDE (rate));
    CREATE TABLE codes (maybe int UNIQUE, a int NOT NULL, b int NOT NULL, code text NOT NULL, UNIQUE (a, b), UNIQUE (code));
    CREATE TABLE logs (line text NOT NULL, maybe int UNIQUE);
    CREATE UNIQUE INDEX ON logs (lower(line)); CREATE UNIQUE INDEX ON logs (line) WHERE maybe > 0;
    CREATE TABLE events (id int, day date, PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
    CREATE TABLE events_rest PARTITION OF events DEFAULT;
    CREATE VIEW open_orders AS SELECT id, reference FROM orders;
    CREATE MATERIALIZED VIEW totals AS SELECT id, total FROM orders WITH NO DATA;
    CREATE FOREIGN DATA WRAPPER nowhere; CREATE SERVER far FOREIGN DATA WRAPPER nowhere;
    CREATE FOREIGN TABLE remote (id int) SERVER far;
    CREATE TABLE "Order" ("select" int PRIMARY KEY, "Amt. Due" numeric, "a""b" text, ${LONG}1 int, ${LONG}2 int);
    CREATE TABLE "MediaType" ("MediaTypeId" int PRIMARY KEY, "VATRate" numeric, "Notes" text, "MediaTypeName" text);
    CREATE TABLE staff (id int PRIMARY KEY, title text, first_name text, last_name text);
    CREATE TABLE backroom.audit_events (id bigint PRIMARY KEY); CREATE TABLE backroom.secrets (id int);`);
  ({ resources } = await db.load());
});
afterAll(() => db.close());

const field = (resource, name) => resources.get(resource).fields.get(name);
const keyOf = (resource) => names(resources.get(resource).key);

test("lists every schema's tables and views, but no partition, extension's view or table of Backroom's", () => {
  expect(
    Object.fromEntries([...resources].map(([name, { table, readOnly }]) => [name, [table.kind, readOnly]])),
  ).toEqual({
    MediaType: ['table', false],
    Order: ['table', false],
    'billing.orders': ['table', false],
    codes: ['table', false],
    events: ['partitioned', false],
    kinds: ['table', true],
    logs: ['table', true],
    open_orders: ['view', true],
    orders: ['table', false],
    rates: ['table', false],
    remote: ['foreign', true],
    staff: ['table', false],
    totals: ['materialized_view', true],
  });
});

test.each([
  ['small', 'integer', 'smallint', undefined, true],
  ['big', 'bigint', 'bigint', undefined, true],
  ['exact', 'decimal', 'numeric', undefined, true],
  ['real', 'float', 'real', undefined, true],
  ['flag', 'boolean', 'boolean', undefined, true],
  ['code', 'text', 'bpchar', undefined, true],
  ['short', 'text', 'character varying', undefined, true],
  ['day', 'date', 'date', undefined, true],
  ['local', 'timestamp', 'timestamp without time zone', undefined, true],
  ['instant', 'timestamp', 'timestamp with time zone', undefined, true],
  ['clock', 'time', 'time without time zone', undefined, true],
  ['zoned', 'text', 'time with time zone', 'text', true],
  ['serial', 'uuid', 'uuid', undefined, true],
  ['status', 'enum', 'public."Status"', undefined, true],
  ['positive', 'decimal', 'numeric', undefined, true],
  ['known', 'enum', 'public."Status"', 'public."Status"', true],
  ['doc', 'json', 'json', undefined, false],
  ['bin', 'json', 'jsonb', undefined, false],
  ['email', 'text', 'public.citext', undefined, true],
  ['price', 'decimal', 'money', 'numeric', true],
  ['address', 'text', 'inet', 'text', true],
  ['net', 'text', 'cidr', 'text', true],
  ['spot', 'text', 'point', 'text', false],
  ['markup', 'text', 'xml', 'text', false],
  ['bytes', 'text', 'bytea', 'text', true],
  ['period', 'text', 'daterange', 'text', true],
  ['pair', 'text', 'public.pair', 'text', false],
  ['bits', 'text', '"bit"', 'text', true],
  ['tags', 'array', 'text[]', undefined, false],
  ['statuses', 'array', 'public."Status"[]', undefined, false],
  ['amounts', 'array', 'numeric[]', 'numeric[]', false],
  ['hosts', 'array', 'inet[]', 'text[]', false],
  ['words', 'array', 'text[]', undefined, false],
  ['phrases', 'array', 'public._words', 'text[]', false],
])('reads the column %s as %s', (name, type, sqlType, cast, sortable) => {
  expect(field('kinds', name)).toMatchObject({ type, sortable, source: { sqlType, cast } });
});

test('gives types that PostgreSQL can cast to, compare and sort as promised', async () => {
  for (const { name, type, sortable, source } of resources.get('kinds').fields.values()) {
    const shown = source.cast ? `"${name}"::${source.cast}` : `"${name}"`;
    const test = type === 'json' ? 'IS NULL' : `= NULL::${source.cast ?? source.sqlType}`;
    const order = sortable ? `ORDER BY ${source.cast === 'text' ? `"${name}"` : shown}` : '';
    expect(await db.query(`SELECT NULL::${source.sqlType} FROM kinds WHERE ${shown} ${test} ${order}`)).toEqual([]);
  }
});

test("keeps an enum's choices in their order, through domains and arrays", () => {
  for (const name of ['status', 'known', 'statuses']) {
    expect(field('kinds', name).choices).toEqual(['draft', 'unpaid', 'paid']);
  }
  expect(['statuses', 'amounts', 'hosts'].map((name) => field('kinds', name).element)).toEqual([
    'enum',
    'decimal',
    'text',
  ]);
});

test('knows which columns take NULL, have a default, are generated, or lead an index that can sort', () => {
  const where = (holds) => names([...resources.get('orders').fields.values()].filter(holds));
  expect(where((column) => !column.nullable)).toEqual(['id', 'reference']);
  expect(where(({ source }) => source.hasDefault)).toEqual(['id', 'note', 'twice']);
  expect(where(({ source }) => source.generated)).toEqual(['id', 'twice']);
  expect(where(({ source }) => source.indexed)).toEqual(['id', 'created_at']);
});

test('takes the primary key in its own order, else the narrowest unique index that covers every row', () => {
  expect(['rates', 'events', 'codes', 'logs', 'open_orders'].map(keyOf)).toEqual([
    ['currency', 'day'],
    ['id', 'day'],
    ['code'],
    [],
    [],
  ]);
});

test('keeps awkward and very long column names as they are', () => {
  expect(names(resources.get('Order').fields)).toEqual(['select', 'Amt. Due', 'a"b', `${LONG}1`, `${LONG}2`]);
});

test('labels resources and fields in words', () => {
  expect(['MediaType', 'billing.orders', 'open_orders'].map((name) => resources.get(name).label)).toEqual([
    'Media type',
    'Billing orders',
    'Open orders',
  ]);
  expect([field('MediaType', 'MediaTypeId').label, field('MediaType', 'VATRate').label]).toEqual([
    'Media type ID',
    'VAT rate',
  ]);
});

test('names a record by its most telling text, else by its key', () => {
  const labelFields = ['MediaType', 'staff', 'orders', 'billing.orders'].map((name) => resources.get(name).labelField);
  expect(labelFields).toEqual(['MediaTypeName', 'last_name', 'reference', 'id']);
});

test('lists the newest first only where an index serves that', () => {
  expect(resources.get('orders').defaultSort).toEqual([{ property: 'created_at', direction: 'desc' }]);
  expect(resources.get('billing.orders').defaultSort).toEqual([{ property: 'id', direction: 'asc' }]);
  expect(resources.get('logs').defaultSort).toEqual([]);
});

test('searches text, numbers, UUIDs and the key, but nothing that needs a cast', () => {
  expect(resources.get('kinds').searchable).toEqual([
    'small',
    'big',
    'exact',
    'real',
    'code',
    'short',
    'serial',
    'positive',
    'email',
  ]);
  expect(resources.get('events').searchable).toEqual(['id', 'day']);
});

test('narrows to schemas, includes and excludes, yet always shows a table that is defined', async () => {
  const listed = async (source) => names((await db.load(source)).resources);
  expect(await listed({ introspect: { schemas: ['billing'] } })).toEqual(['billing.orders']);
  expect(await listed({ include: ['*orders', 'public.rates'], exclude: ['billing.*'] })).toEqual([
    'open_orders',
    'orders',
    'rates',
  ]);
  const definitions = [{ table: 'backroom.audit_events' }, { table: 'events_rest' }, { table: 'public.logs' }];
  expect(await listed({ introspect: false, exclude: ['logs'], definitions })).toEqual([
    'backroom.audit_events',
    'events_rest',
    'logs',
  ]);
});

test('shows a role only the tables and columns that it may select', async () => {
  const role = `${db.name}_reader`;
  await db.query(`
    CREATE ROLE ${role}; GRANT SELECT ON staff, billing.orders TO ${role}; GRANT INSERT ON logs TO ${role};
    GRANT SELECT (day, rate) ON rates TO ${role}`);
  const pool = new pg.Pool({ connectionString: db.url, options: `-c role=${role}` });
  try {
    const service = await db.service({}, pool);
    const rates = () => service.current.resources.get('rates');
    expect(names(service.current.resources)).toEqual(['rates', 'staff']);
    expect([names(rates().fields), rates().key]).toEqual([['day', 'rate'], []]);

    await db.query(`GRANT SELECT (currency) ON rates TO ${role}`);
    await service.refresh();
    expect(names(rates().key)).toEqual(['currency', 'day']);
  } finally {
    await pool.end();
    await db.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
  }
});
