import { and, bothWays, by, filter, serve, where } from './kit.js';

const [LONG_A, LONG_B] = ['a', 'b'].map((last) => 'x'.repeat(62) + last);
/** A type, two of its values in order, and how they are shown if that differs. */
const TYPES: any[] = [
  ['interval', ['9 days', '10 days']],
  ['inet', ['9.0.0.1', '10.0.0.1']],
  ['bytea', ['\\x01', '\\xff']],
  ['bit(3)', ['100', '101']],
  ['char(3)', ['aab', 'aac']],
  ['varchar(3)', ['aab', 'aac']],
  ['int4range', ['[9,11)', '[10,12)']],
  ['tsvector', ["'a'", "'b'"]],
  ['timetz', ['09:00:00+00', '10:00:00+00']],
  ['money', ['9.50', '10.25']],
  ['real', ['0.1', '0.2'], [0.1, 0.2]],
  ['float8', ['-Infinity', 'NaN']],
  ['numeric', ['1.10', 'NaN']],
  ['boolean', ['false', 'true'], [false, true]],
  ['date', ['2024-03-01', 'infinity']],
  ['timestamptz', ['-infinity', '2024-03-01T00:00:00.000001Z']],
  ['text COLLATE caseless', ['ant', 'Bee']],
];
const typeTable = ([type, [low, high]], index) => `
  CREATE TABLE typed_${index} (id int NOT NULL, value ${type} PRIMARY KEY);
  INSERT INTO typed_${index} VALUES (2, $$${high}$$), (1, $$${low}$$);`;

const server = serve(
  `CREATE TYPE pair AS (n int, s text);
  CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  ${TYPES.map(typeTable).join('')}
  CREATE TABLE narrow (id int PRIMARY KEY, small smallint, single real, list smallint[], name text COLLATE caseless, spot point, duo pair);
  INSERT INTO narrow VALUES (1, 7, 0.1, '{7}', 'Zoé Bee', '(1,2)', '(9,)');
  CREATE TABLE paths (id text PRIMARY KEY);
  INSERT INTO paths VALUES ('a/b'), ('a#b'), ('50%'), ('..'), (''), ('_'), ('a~b'), (' é ');
  CREATE TABLE rates (currency text, day date, rate numeric, PRIMARY KEY (currency, day));
  INSERT INTO rates VALUES ('EUR', '2024-03-01', 1), ('EUR', '2024-03-02', 2);
  CREATE TABLE quotes (id int PRIMARY KEY, currency text, day date, FOREIGN KEY (currency, day) REFERENCES rates);
  INSERT INTO quotes VALUES (1, 'EUR', '2024-03-02'), (2, 'EUR', NULL);
  CREATE TABLE people (id int PRIMARY KEY, name text, boss_id int REFERENCES people, ${LONG_A} text, ${LONG_B} text);
  INSERT INTO people VALUES (1, 'Ada', NULL, 'a', 'b'), (2, 'Bo', 1, NULL, NULL);
  CREATE TABLE orders (id int PRIMARY KEY, buyer_id int REFERENCES people, seller_id int REFERENCES people);
  INSERT INTO orders VALUES (1, 1, 2), (2, 2, 2);
  CREATE TABLE clubs (id int PRIMARY KEY);
  CREATE TABLE club_people (club_id int REFERENCES clubs, person_id int REFERENCES people, PRIMARY KEY (club_id, person_id));
  INSERT INTO clubs VALUES (1), (2);
  INSERT INTO club_people VALUES (1, 1), (1, 2), (2, 2);
  CREATE SCHEMA billing;
  CREATE TABLE billing.orders (id int PRIMARY KEY, order_id int REFERENCES public.orders);
  INSERT INTO billing.orders VALUES (7, 1), (8, 2);
  CREATE TABLE events (id int PRIMARY KEY) PARTITION BY HASH (id);
  CREATE TABLE events_0 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE events_1 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 1);
  INSERT INTO events SELECT generate_series(1, 30);
  CREATE TABLE keyless AS SELECT * FROM (VALUES (2), (1), (1)) AS rows (id);
  CREATE VIEW plain_view AS TABLE keyless;
  CREATE MATERIALIZED VIEW stored_view AS TABLE keyless;
  CREATE MATERIALIZED VIEW unfilled AS TABLE keyless WITH NO DATA;
  CREATE VIEW keyed_view AS SELECT id, name FROM people;
  CREATE TABLE "Order" (id int PRIMARY KEY, "Amt. Due" int, "a""b" int, "select" int, "__proto__" int, "$1" int);
  INSERT INTO "Order" VALUES (1, 9, 9, 9, 9, 9), (2, 3, 3, 3, 3, 3);
  CREATE TABLE shifting (id int PRIMARY KEY, old text);
  INSERT INTO shifting VALUES (1, 'x');`,
  {
    resources: [
      { table: 'keyed_view', key: ['id'] },
      { table: 'narrow', searchable: ['small', 'single', 'name'] },
    ],
  },
);
const { ask, count, ids, page, rows, walk } = server;
const described = async () => (await server.api.get('/api/resources')).body.data;

async function expectRecordsOpen(resource, size) {
  const { data } = await page(resource);
  const opened = await Promise.all(data.map(({ key }) => server.api.get(`/api/resources/${resource}/records/${key}`)));
  expect(opened.map(({ body }) => body)).toEqual(data);
  expect(data).toHaveLength(size);
}

test.each([
  ['paths', 8],
  ['rates', 2],
  ['keyed_view', 2],
])('each record of %s opens by the key that the list gave', expectRecordsOpen);

test.each(TYPES.map(([type, values, shown = values], index) => [type, `typed_${index}`, shown]))(
  'a %s is shown, filtered, paged in its own order and used as a key',
  async (_type, table, shown) => {
    expect((await rows(table, by('value'))).map(({ value }) => value)).toEqual(shown);
    expect(await ids(table, filter('value', 'eq', shown[1]))).toEqual([2]);
    expect(await ids(table, filter('value', 'not_eq', ...shown))).toEqual([]);
    expect(await walk(table, by('value'), 1)).toEqual(bothWays([1, 2]));
    await expectRecordsOpen(table, 2);
  },
);

test.each(TYPES.flatMap(([type], index) => (/char|text/.test(type) ? [] : [[type, `typed_${index}`]])))(
  'a key or a cursor that is no %s is refused',
  async (_type, table) => {
    const query = { ...by('value'), pagination: { per_page: 1 } };
    const real = JSON.parse(Buffer.from((await page(table, query)).meta.next_cursor, 'base64url').toString());
    for (const text of ["'", '[5,1)', '99999999999999999999 years', '\\xz']) {
      const cursor = Buffer.from(JSON.stringify({ ...real, position: [text] })).toString('base64url');
      const { status, body } = await ask(table, { ...query, pagination: { cursor } });
      // Some of these are values of some of the types.
      expect([text, status === 200 ? 'invalid_cursor' : body.code]).toEqual([text, 'invalid_cursor']);
      const key = Buffer.from(text)
        .toString('latin1')
        .replace(/[^a-z\d]/g, (one) => `_${one.charCodeAt(0).toString(16)}`);
      expect((await server.api.get(`/api/resources/${table}/records/${key}`)).body.code).toBe('unknown_record');
    }
  },
);

test.each([
  ['small', 'lt', [1e12], [1]],
  ['single', 'lt', [1e300], [1]],
  ['single', 'gt', [1e-300], [1]],
  ['single', 'eq', [1e300, 0.1], [1]],
  ['list', 'includes', [1e12, 7], [1]],
  ['list', 'includes_all', [40_000, 7], []],
  ['name', 'contains', ['BEE'], [1]],
  ['name', 'starts_with', ['ZOÉ', 'x'], [1]],
  ['duo', 'exist', [], [1]],
  ['spot', 'eq', ['(1,2)'], [1]],
])('%s %s %j holds whatever the size or collation of the column', async (property, operator, values, expected) => {
  expect(await ids('narrow', filter(property, operator, ...values))).toEqual(expected);
});

test('a search copes with a number that a column cannot hold, and with any collation', async () => {
  expect(await ids('narrow', { search: '1e300' })).toEqual([]);
  expect(await ids('narrow', { search: 'zoe 7' })).toEqual([1]);
});

test('two longest names that differ in the last byte keep their own values through relations', async () => {
  const fields = [`seller.boss.${LONG_A}`, `seller.boss.${LONG_B}`];
  expect((await rows('orders', { fields }))[0]).toEqual({ [fields[0]]: 'a', [fields[1]]: 'b' });
});

test('a partitioned table that was never analysed is one resource with a true count', async () => {
  expect((await described()).map(({ name }) => name).filter((name) => name.startsWith('events'))).toEqual(['events']);
  expect(await count('events')).toEqual({ count: 30, accuracy: 'exact' });
});

test.each(['keyless', 'plain_view', 'stored_view'])(
  '%s has no key, and still pages through equal rows',
  async (name) => {
    expect(await walk(name, {}, 1)).toEqual(bothWays([1, 1, 2]));
    expect((await page(name)).data[0].key).toBeNull();
    expect((await server.api.get(`/api/resources/${name}/records/1`)).status).toBe(404);
  },
);

test('a materialised view with no data says so', async () => {
  expect((await ask('unfilled')).body).toMatchObject({ status: 409, code: 'not_populated' });
});

test.each(['Amt. Due', 'a"b', 'select', '__proto__', '$1'])('the column %s lists, filters and sorts', async (name) => {
  expect(Object.entries((await rows('Order', { fields: [name], ...by('id') }))[0])).toEqual([[name, 9]]);
  expect(await ids('Order', filter(name, 'gt', 5))).toEqual([1]);
  expect(await walk('Order', by(name), 1)).toEqual(bothWays([2, 1]));
  const { body } = await server.api.get(`/api/resources/Order?${encodeURIComponent(name)}.lt=5`);
  expect(body.data.map(({ key }) => key)).toEqual(['2']);
});

test.each([
  ['billing.orders', where('order.buyer.name', 'eq', 'Ada'), [7]],
  ['orders', where('buyer.name', 'eq', 'Bo'), [2]],
  ['orders', where('seller.name', 'eq', 'Bo'), [1, 2]],
  ['people', where('orders_by_buyer', 'exist'), [1, 2]],
  ['people', where('orders_by_seller', 'exist'), [2]],
  ['people', where('boss.name', 'eq', 'Ada'), [2]],
  ['clubs', where('people', 'some', and(where('name', 'eq', 'Ada'))), [1]],
])('%s follows a relation in %j', async (resource, condition, expected) => {
  expect(await ids(resource, { filter_group: and(condition) })).toEqual(expected);
});

test('a foreign key of two columns is one relation', async () => {
  const [{ name }] = (await described()).find((resource) => resource.name === 'quotes').relations;
  expect(await ids('quotes', filter([name, 'rate'], 'eq', 2))).toEqual([1]);
  const links = (await rows('quotes', { fields: [name], ...by('id') })).map((row) => row[name]?.key);
  expect(links).toEqual(['EUR~2024-03-02', undefined]);
});

test('columns that are added, retyped and dropped are picked up while serving', async () => {
  await server.db.query('ALTER TABLE shifting ADD fresh int DEFAULT 5');
  expect(await rows('shifting', filter('fresh', 'eq', 5))).toEqual([{ id: 1, old: 'x', fresh: 5 }]);
  await server.db.query('ALTER TABLE shifting DROP old');
  expect(await rows('shifting')).toEqual([{ id: 1, fresh: 5 }]);
  expect((await ask('shifting', filter('old', 'exist'))).body.code).toBe('unknown_property');
  await server.db.query('ALTER TABLE shifting ALTER fresh TYPE text');
  expect(await rows('shifting', filter('fresh', 'eq', 5))).toEqual([{ id: 1, fresh: '5' }]);
});
