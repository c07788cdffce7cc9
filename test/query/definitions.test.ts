import { DataSource, EntitySchema } from 'typeorm';
import { chain, queryObject } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { and, bothWays, by, filter, reader, serve, where } from './kit.js';

const noted = queryObject({
  name: 'noted',
  build: (builder, row) => builder.innerJoin('notes', 'note', `note.subject_id = ${row}.id`),
});
const pinned = queryObject({ name: 'pinned', build: (builder) => builder.where('note.body = :body', { body: 'pin' }) });

const server = serve(
  `CREATE TABLE shops (id int PRIMARY KEY, name text);
  INSERT INTO shops VALUES (1, 'Open'), (9, 'Unnoted');
  CREATE TABLE sales (id int PRIMARY KEY, shop_id int REFERENCES shops, amount numeric, vat numeric, file text, meta jsonb);
  INSERT INTO sales VALUES (1, 1, 100, 20, NULL, '{"k": 1}'), (2, 9, 60, NULL, 'a,b', NULL), (3, NULL, 10, 0, NULL, NULL);
  CREATE TABLE notes (subject_id int, body text);
  INSERT INTO notes VALUES (1, 'pin'), (1, 'pin'), (2, 'other');
  CREATE TABLE shares (id int PRIMARY KEY, parts int);
  INSERT INTO shares VALUES (1, 0);`,
  {
    resources: [
      { table: 'shops', scope: noted },
      { table: 'shares', computed: { each: { type: 'integer', sql: (row) => `100 / ${row}.parts` } } },
      {
        table: 'sales',
        computed: { net: { type: 'decimal', sql: (row) => `${row}.amount - ${row}.vat` } },
        virtual: {
          receipt: { choices: { missing: where('file', 'not_exist'), added: where('file', 'exist') } },
          flagged: { when: chain(noted, pinned) },
        },
        parameters: {
          min_amount: { filter: (value) => where('amount', 'gte', value) },
          size: [
            { when: (value) => value === 'big', filter: () => where('amount', 'gte', 100) },
            { when: (value) => value === 'small', filter: () => where('amount', 'lt', 50) },
          ],
        },
      },
    ],
  },
);
const { ask, ids, rows, walk } = server;
const link = async (parameters) => (await server.api.get(`/api/resources/sales?${parameters}`)).body;

test('a virtual property filters, shows, and sorts in the order of its choices', async () => {
  expect(await ids('sales', filter('receipt', 'not_eq', 'missing'))).toEqual([2]);
  expect((await rows('sales', by('id'))).map(({ receipt }) => receipt)).toEqual(['missing', 'added', 'missing']);
  expect(await walk('sales', by('receipt'), 1)).toEqual(bothWays([1, 3, 2]));
});

test('a computed field filters, shows and sorts like a column', async () => {
  expect(await rows('sales', { ...filter('net', 'gt', 50), fields: ['net'] })).toEqual([{ net: '80' }]);
  expect(await walk('sales', by('net'), 1)).toEqual(bothWays([3, 1, 2]));
});

test('a computed field that fails on a row is reported, and the other fields still list', async () => {
  expect((await ask('shares')).body).toMatchObject({ status: 422, code: 'expression_failed' });
  expect(await rows('shares', { fields: ['parts'] })).toEqual([{ parts: 0 }]);
});

test('a view that would write is refused, with the place to look', async () => {
  await server.db.query(`CREATE SEQUENCE tickets; CREATE VIEW next_ticket AS SELECT nextval('tickets') AS number`);
  const { body } = await ask('next_ticket');
  expect(body).toMatchObject({ status: 422, code: 'expression_failed', hint: expect.stringContaining('views') });
});

test('chained query objects make a boolean that never repeats a row', async () => {
  expect(await ids('sales', filter('flagged', 'eq', true))).toEqual([1]);
  expect(await ids('sales', filter('flagged', 'eq', false))).toEqual([2, 3]);
  expect(await walk('sales', by('flagged', 'desc'), 1)).toEqual(bothWays([1, 3, 2]));
});

test('a query object as a scope hides rows from lists, records and relations', async () => {
  expect(await ids('shops')).toEqual([1]);
  expect((await server.api.get('/api/resources/shops/records/9')).status).toBe(404);
  expect(await ids('sales', filter('shop', 'exist'))).toEqual([1]);
  expect(await rows('sales', { ...by('id'), fields: ['shop', ['shop', 'name']] })).toEqual([
    { shop: { key: '1', label: 'Open' }, 'shop.name': 'Open' },
    { shop: null, 'shop.name': null },
    { shop: null, 'shop.name': null },
  ]);
});

test.each([
  ['amount.gte=50&sort=-amount', ['1', '2']],
  ['id=1&id=3&sort=-id', ['3', '1']],
  ['file=a,b', ['2']],
  ['amount.between=10,60&sort=amount', ['3', '2']],
  ['vat.exist=false', ['2']],
  ['vat.not_exist', ['2']],
  ['shop.name.starts_with=op', ['1']],
  ['meta.k.gte=1', ['1']],
  ['receipt=missing&flagged=false', ['3']],
  ['sort=receipt,-amount&per_page=1&page=2', ['3']],
  ['min_amount=61', ['1']],
  ['min_amount=&sort=id', ['1', '2', '3']],
  ['size=big&size=small&sort=id', ['1', '3']],
])('the link ?%s lists %j', async (parameters, keys) => {
  expect((await link(parameters)).data.map(({ key }) => key)).toEqual(keys);
});

test.each([
  ['min_amont=5', { code: 'unknown_property', parameter: 'min_amont', hint: 'Did you mean `min_amount`?' }],
  ['id=1&min_amount=lots', { code: 'invalid_value', parameter: 'min_amount' }],
  ['amount.gtee=5', { code: 'unknown_property', hint: 'Did you mean `gte`?' }],
  ['page=1&page=2', { code: 'invalid_request', parameter: 'page' }],
  ['per_page=501', { code: 'limit_exceeded', parameter: 'per_page' }],
  ['per_page=many', { code: 'invalid_request', parameter: 'per_page' }],
  ['time_zone=Mars', { code: 'invalid_request', parameter: 'time_zone' }],
  ['shop.some=1', { code: 'invalid_request', parameter: 'shop.some' }],
])('the link ?%s is refused', async (parameters, problem) => {
  expect(await link(parameters)).toMatchObject({ status: 400, ...problem });
});

test('values are shown and filtered through the transformer of their column', async () => {
  const database = await createDatabase(
    'CREATE TABLE goods (id int PRIMARY KEY, price int); INSERT INTO goods VALUES (1, 1250), (2, 300)',
  );
  const transformer = { from: (cents) => cents / 100, to: (units) => Math.round(units * 100) };
  const columns: any = { id: { type: 'int', primary: true }, price: { type: 'int', transformer } };
  const entities = [new EntitySchema({ name: 'goods', columns })];
  const dataSource = await new DataSource({ type: 'postgres', url: database.url, entities }).initialize();
  const backroom = await startBackroom({ database, options: { dataSource } });
  try {
    const goods = reader(() => backroom.api);
    const filter_group = and(where('price', 'gt', 3), where('price', 'eq', 12.5));
    expect(await goods.rows('goods', { filter_group })).toEqual([{ id: 1, price: 12.5 }]);
    expect(await goods.walk('goods', by('price'), 1)).toEqual(bothWays([2, 1]));
  } finally {
    await backroom.stop();
    await dataSource.destroy();
    await database.drop();
  }
});
