import { defineResource } from '../../src/catalog/define/define-resource.js';
import { and, where } from '../../src/catalog/define/filters.js';
import { chain, queryObject } from '../../src/catalog/define/query-object.js';
import { CardPayment, entities, Note, Sale, Shop, SnakeNames } from './fixtures/entities.js';
import { names, openCatalogs, relationsOf } from './load-catalog.js';

let db, resources;
const load = async (source = {}) => (await db.load({ entities: true, introspect: false, ...source })).resources;

beforeAll(async () => {
  db = await openCatalogs('CREATE SCHEMA billing', { entities, synchronize: true, namingStrategy: new SnakeNames() });
  await db.query(`
    ALTER TABLE shops ADD unmapped text; ALTER TABLE shops ADD UNIQUE (api_key);
    CREATE TABLE visits (id int PRIMARY KEY, shop_id int REFERENCES shops, api_key text REFERENCES shops (api_key));
    INSERT INTO shops (id, legal_name, address_city) VALUES (1, 'A', 'Lyon'), (2, 'B', 'Nice');
    INSERT INTO licences VALUES (1, now()), (2, NULL);
    INSERT INTO billing.sales (id, shop_id) VALUES (1, 1), (2, 2), (3, 2);
    INSERT INTO payments (id, kind) VALUES (1, 'card'), (2, 'wire');
    INSERT INTO samples VALUES (1, 1, 1, 1, 1, '', '', '', now(), 1, 'Y', 'red,blue', '{"a": 1}', 'low');`);
  resources = await load();
});
afterAll(() => db.close());

const fieldsOf = (resource) => names(resources.get(resource).fields).sort();
const sample = (name) => resources.get('samples').fields.get(name);

test('each entity is a resource named after its table, and a table without one is not', () => {
  expect(names(resources)).toEqual([
    'billing.sales',
    'licences',
    'notes',
    'payments',
    'samples',
    'shop_names',
    'shops',
    'tags',
  ]);
  expect(resources.get('shops').entity).toBe(db.dataSource.getMetadata(Shop));
  expect([fieldsOf('shop_names'), resources.get('shop_names').readOnly]).toEqual([['id', 'legalName'], true]);
});

test('fields are named by property, and columns that the entity hides or omits do not exist', () => {
  const shops = resources.get('shops');
  expect(fieldsOf('shops')).toEqual(['address.city', 'closedAt', 'id', 'legalName', 'openedAt']);
  expect(shops.fields.get('address.city')).toMatchObject({ label: 'Address city', source: { column: 'address_city' } });
  expect(shops).toMatchObject({ labelField: 'legalName', defaultSort: [{ property: 'openedAt', direction: 'desc' }] });
});

test('a join column is named by its own property, else by its column', () => {
  expect(fieldsOf('billing.sales')).toEqual(['id', 'shop_id', 'topic_id']);
  expect(names(resources.get('licences').key)).toEqual(['shopId']);
});

test('relations are named by property, with or without a constraint', () => {
  expect(relationsOf(resources.get('billing.sales'))).toEqual({
    shop: 'one shops shop_id=id',
    topic: 'one tags topic=name',
    tags: 'many tags id=sale sale_tags tag=name',
  });
  expect(relationsOf(resources.get('shops'))).toEqual({
    takings: 'many billing.sales id=shop_id',
    licence: 'one licences id=shop_id',
  });
  expect(relationsOf(resources.get('tags'))).toEqual({
    sales: 'many billing.sales name=tag sale_tags sale=id',
    billing_sales_by_topic: 'many billing.sales name=topic',
  });
});

test('introspected tables relate to entities, but never by a hidden column', async () => {
  const mixed = await load({ introspect: true });
  expect(relationsOf(mixed.get('visits'))).toEqual({ shop: 'one shops shop_id=id' });
  expect(names(mixed.get('shops').relations)).toEqual(['takings', 'licence', 'visits']);
  expect(names(mixed.get('billing.sales').relations)).toEqual(['shop', 'topic', 'tags', 'sale_tags']);
});

test('soft-deleted rows are out of scope, even when the column is hidden', async () => {
  expect(resources.get('shops').scope).toEqual([{ kind: 'filter', filter: and(where('closedAt', 'not_exist')) }]);
  expect(await db.keysOf(resources.get('licences').scope[0])).toEqual(['2']);
});

test('single-table inheritance is one resource, and a child that is defined is another', async () => {
  expect([fieldsOf('payments'), resources.get('payments').scope]).toEqual([['iban', 'id', 'kind', 'lastDigits'], []]);
  const all = queryObject({ name: 'all', build: (builder) => builder });
  const cards = (await load({ definitions: [defineResource(CardPayment, { scope: all })] })).get('card_payment');
  expect(names(cards.fields).sort()).toEqual(['id', 'kind', 'lastDigits']);
  expect(cards.scope[0]).toEqual({ kind: 'filter', filter: and(where('kind', 'eq', 'card')) });
  expect(await db.keysOf(cards.scope[1])).toEqual(['1']);
});

test('definitions by entity, by schema and by table name all find the entity', async () => {
  const definitions = [
    defineResource(Shop, { label: 'Stores' }),
    defineResource('shops', { labelField: 'address.city' }),
    defineResource(Note),
  ];
  const defined = await load({ entities: false, definitions });
  expect(names(defined)).toEqual(['notes', 'shops']);
  expect(defined.get('shops')).toMatchObject({ label: 'Stores', labelField: 'address.city' });
});

test("an entity's query objects speak in properties and relations", async () => {
  const scope = chain(
    queryObject({ name: 'shop', build: (builder, alias) => builder.innerJoinAndSelect(`${alias}.shop`, 'shop') }),
    queryObject({ name: 'nice', build: (builder) => builder.where('shop.address.city = :city', { city: 'Nice' }) }),
    queryObject({ name: 'two', build: (builder) => builder.where([{ id: 1 }, { id: 2 }]) }),
    queryObject({ name: 'other', build: (builder) => builder.whereInIds([1, 2, 3]) }),
  );
  const sales = (await load({ definitions: [defineResource(Sale, { scope })] })).get('billing.sales');
  expect(await db.keysOf(sales.scope[0])).toEqual(['2']);
});

test.each([
  ['id', '9007199254740993', '9007199254740993'],
  ['amount', '9999999999999999.9999', '9999999999999999.9999'],
  ['big', '9007199254740993', '9007199254740993'],
  ['price', 1234, 12.34],
  ['secret', 'cba#', 'abc'],
  ['bytes', '\\x6869', 'hi'],
  ['seenAt', '2024-03-01T10:00:00.123456Z', '2024-03-01T10:00:00.123456Z'],
  ['epoch', 86_400, '1970-01-02T00:00:00.000Z'],
  ['active', 'N', false],
])('the transformer of %s turns %s into %s and back', (name, stored, shown) => {
  expect(sample(name).transform.fromStored(stored)).toBe(shown);
  expect(sample(name).transform.toStored(shown)).toBe(stored);
});

test('a value in a link, which is always text, is stored as its typed form would be', () => {
  expect(sample('price').transform.toStored('12.30')).toBe(1230);
  expect(sample('epoch').transform.toStored('1970-01-02')).toBe(86_400);
  expect(sample('active').transform.toStored('false')).toBe('N');
  expect(sample('email').transform.toStored('A@B.example')).toBe('a@b.example');
});

test('a value that a transformer cannot take is refused, never read as another', () => {
  expect(sample('money').transform.fromStored(1234)).toBe('12.34');
  expect(() => sample('money').transform.toStored('12.34')).toThrow('not a value of `money`');
  expect(() => sample('active').transform.toStored('maybe')).toThrow('not a value of `active`');
  expect(() => sample('price').transform.toStored('much')).toThrow('not a value of `price`');
});

test('transformed fields are not searched', () => {
  expect(resources.get('samples').searchable).toEqual([]);
});

test("TypeORM's simple types are an array, JSON and an enum", async () => {
  expect(sample('colours')).toMatchObject({ type: 'array', element: 'text' });
  expect(await db.query(`SELECT ${sample('colours').source.sql('s')} AS list FROM samples s`)).toEqual([
    { list: ['red', 'blue'] },
  ]);
  expect(sample('settings')).toMatchObject({ type: 'json', sortable: false, source: { cast: 'jsonb' } });
  expect(sample('level')).toMatchObject({ type: 'enum', choices: ['low', 'high'] });
});
