import { defineResource } from '../../src/catalog/define/define-resource.js';
import { and, where } from '../../src/catalog/define/filters.js';
import { queryObject } from '../../src/catalog/define/query-object.js';
import { recordLog } from '../nest/recorded-log.js';
import { names, openCatalogs } from './load-catalog.js';

const log = recordLog();
let db;

beforeAll(async () => {
  db = await openCatalogs(`
    CREATE TABLE shops (id int PRIMARY KEY, name text);
    CREATE TABLE sales (id int PRIMARY KEY, shop_id int REFERENCES shops, amount numeric, code text, details jsonb);
    CREATE VIEW report AS SELECT id, amount FROM sales;`);
});
afterAll(() => db.close());

const large = where('amount', 'gte', 50);
const asRule = (...filters) => filters.map((filter) => ({ kind: 'filter', filter: and(filter) }));

test('`where` builds the plain AST, and puts a lone condition under `some` into a group', () => {
  expect(where('sales', 'some', large)).toEqual({
    property: 'sales',
    operator: 'some',
    values: [{ conditional: 'and', expressions: [{ property: 'amount', operator: 'gte', values: [50] }] }],
  });
});

test('a definition read from JSON gives a view its key, and leaves it read-only', async () => {
  const definitions = JSON.parse('[{"table": "report", "key": ["id"], "label": "Monthly report"}]');
  const report = (await db.load({ definitions })).resources.get('report');
  expect([names(report.key), report.label, report.readOnly]).toEqual([['id'], 'Monthly report', true]);
});

test('definitions of one table merge, and their scopes add up', async () => {
  const keys = async () => [1];
  const min = { filter: (value) => where('amount', 'gte', value) };
  const coded = where('code', 'exist');
  const { resources, segments } = await db.load({
    definitions: [
      defineResource('sales', {
        name: 'takings',
        scope: large,
        labelField: 'net',
        defaultSort: { property: 'shop.name' },
        fields: { code: { type: 'integer', label: 'Till' } },
        segments: [{ name: 'large', filter: large, sort: { property: 'net', direction: 'desc' } }],
      }),
      defineResource('public.sales', {
        name: 'takings',
        scope: coded,
        searchable: ['shop.name', 'details.note'],
        computed: { net: { type: 'decimal', sql: (alias) => `${alias}.amount * 0.8` } },
        virtual: { size: { choices: { large } }, has_code: { when: coded } },
        parameters: { min },
        segments: [{ name: 'picked', keys, freshness: 'per_request' }],
      }),
    ],
  });
  const takings = resources.get('takings');
  expect(names(resources)).toEqual(['report', 'shops', 'takings']);
  expect(takings).toMatchObject({
    scope: asRule(large, coded),
    labelField: 'net',
    defaultSort: [{ property: 'shop.name' }],
    searchable: ['shop.name', 'details.note'],
  });
  expect(takings.fields.get('code')).toMatchObject({ type: 'integer', label: 'Till', source: { cast: 'integer' } });
  expect(takings.fields.get('net')).toMatchObject({
    type: 'decimal',
    source: { kind: 'computed', sqlType: 'numeric' },
  });
  expect(takings.parameters.get('min')).toEqual([min]);
  expect([...takings.virtuals.values()]).toEqual([
    { name: 'size', label: 'Size', type: 'enum', choices: [{ value: 'large', rule: asRule(large) }] },
    { name: 'has_code', label: 'Has code', type: 'boolean', rule: asRule(coded) },
  ]);
  expect([...segments.values()]).toEqual([
    {
      name: 'large',
      resource: 'takings',
      source: { kind: 'rule', rule: asRule(large) },
      sort: [{ property: 'net', direction: 'desc' }],
      freshness: 'scheduled',
    },
    { name: 'picked', resource: 'takings', source: { kind: 'keys', keys }, sort: [], freshness: 'per_request' },
  ]);
});

const sales = (options) => ({ table: 'sales', ...options });
const segment = { name: 'large', filter: large };
const teams = { key: ['id'], fields: { id: 'integer' }, rows: () => [] };
const inStore = (changes, options = {}) => ({ name: 'teams', store: { ...teams, ...changes }, ...options });
const built = queryObject({ name: 'built', build: (builder) => builder });

test.each([
  ['an unknown table', [{ table: 'sale' }], 'no readable table `sale`. Did you mean `sales`?'],
  ['a class that is no entity', [defineResource(class Sale {})], '`Sale`, which is not an entity'],
  ['no table at all', [{ label: 'x' }], 'either `entity` or `table`'],
  ['something that is no definition', [null], 'A definition: The value must be an object'],
  ['an unknown option', [sales({ lableField: 'code' })], 'Did you mean `labelField`?'],
  ['an option of the wrong type', [sales({ key: 'id' })], '`sales`, at /key: `key` must be an array'],
  ['a malformed filter', [sales({ scope: { property: 'code', operator: 'exist' } })], 'at /scope/values'],
  ['an unknown time zone', [sales({ segments: [{ ...segment, timeZone: 'Paris' }] })], 'Unknown time zone'],
  ['a segment without a source', [sales({ segments: [{ name: 'a' }] })], 'either `filter` or `keys`'],
  ['an unknown key field', [sales({ key: ['ids'] })], 'key: there is no field `ids`. Did you mean `id`?'],
  [
    'an unknown label field',
    [sales({ labelField: 'cod' })],
    'labelField: there is no field `cod`. Did you mean `code`?',
  ],
  ['an unknown field', [sales({ fields: { amout: {} } })], 'Did you mean `amount`?'],
  ['an unknown field in a path', [sales({ searchable: ['shop.nam'] })], 'Did you mean `name`?'],
  ['an unknown relation in a path', [sales({ searchable: ['shopp.name'] })], 'Did you mean `shop.name`?'],
  ['a search through many records', [{ table: 'shops', searchable: ['sales.code'] }], '`sales` leads to many'],
  ['a sort on JSON', [sales({ defaultSort: { property: 'details' } })], '`details` cannot be sorted'],
  ["a segment's unknown sort", [sales({ segments: [{ ...segment, sort: { property: 'amout' } }] })], '`amount`?'],
  ['an unknown target', [sales({ relations: { a: { kind: 'one', target: 'shop', on: { id: 'id' } } } })], '`shops`?'],
  [
    'an unknown join column',
    [sales({ relations: { a: { kind: 'one', target: 'shops', on: { shopid: 'id' } } } })],
    '`shop_id`?',
  ],
  ['wrong SQL', [sales({ computed: { net: { type: 'text', sql: () => 'amout' } } })], 'column "amout" does not exist'],
  ["a field's name on a virtual", [sales({ virtual: { code: { when: large } } })], '`code` is already a field'],
  ['definitions that disagree', [sales({ label: 'A' }), sales({ label: 'B' })], 'label: two definitions disagree'],
  ["another resource's name", [sales({ name: 'shops' })], 'both named `shops`'],
  [
    'two segments of one name',
    [sales({ segments: [segment] }), { table: 'shops', segments: [segment] }],
    'another segment',
  ],
  ['a constructor for a type', [sales({ fields: { code: { type: String } } })], '`type` cannot be a function'],
  ['a store without a name', [{ store: teams }], 'needs a `name`'],
  ['a store whose rows are no function', [inStore({ rows: [] })], 'It must be a function'],
  ["a store's unknown key", [inStore({ key: ['di'] })], 'there is no field `di`'],
  ["a store's enum without choices", [inStore({ fields: { id: 'enum' } })], '`choices`'],
  [
    'SQL in a store',
    [inStore({}, { computed: { a: { type: 'text', sql: () => '1' } } })],
    'computed: it does not apply',
  ],
  ['a query builder in a store', [inStore({}, { scope: built })], 'needs a resource in PostgreSQL'],
  ["a table's name on a store", [inStore({}, { name: 'shops' })], 'both named `shops`'],
  [
    'a table linked to a store by columns that cannot be compared',
    [
      inStore({ fields: { id: 'uuid' } }),
      sales({ relations: { team: { kind: 'one', target: 'teams', on: { id: 'id' } } } }),
    ],
    'cannot compare `sales.id` (integer) with `teams.id` (uuid)',
  ],
  ['a segment without a key', [{ table: 'report', segments: [segment] }], 'needs a resource with a key'],
  ['a query builder without a key', [{ table: 'report', scope: built }], 'needs a resource with a key'],
])('refuses to start with %s', async (_mistake, definitions, message) => {
  await expect(db.load({ definitions })).rejects.toMatchObject({
    name: 'StartupError',
    message: expect.stringContaining(message),
  });
});

test('refuses to start when `include` names no table', async () => {
  await expect(db.load({ include: ['shop'] })).rejects.toThrow('Did you mean `shops`?');
});

test('warns of each scope and virtual property that cannot work, and of no other', async () => {
  const mine = where('code', 'eq', { user: 'till' });
  const virtual = {
    size: { choices: { large, small: and(mine, where('amout', 'lt', 50)) } },
    dear: { when: where('amount', 'gt', 'lots') },
    loop: { when: where('loop', 'eq', true) },
    mine: { when: and(mine, where('$self', 'in_segment', 'saved-later')) },
    built: { when: built },
  };
  log.lines.length = 0;
  await db.load({ definitions: [sales({ virtual }), { table: 'shops', scope: where('nam', 'exist') }] });
  expect(log.lines).toEqual([
    'warn Resource `sales`, virtual `size`: `sales` has no property `amout`. Did you mean `amount`?',
    'warn Resource `sales`, virtual `dear`: `amount` takes a number, such as 12.50, not `lots`.',
    'warn Resource `sales`, virtual `loop`: The virtual property `sales.loop` is defined by itself.',
    'warn Resource `shops`, scope: `shops` has no property `nam`. Did you mean `name`?',
  ]);
});
