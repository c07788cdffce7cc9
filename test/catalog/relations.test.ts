import { where } from '../../src/catalog/define/filters.js';
import { openCatalogs, relationsOf } from './load-catalog.js';

let db, resources;

beforeAll(async () => {
  db = await openCatalogs(`
    CREATE SCHEMA billing;
    CREATE TABLE orders (id int PRIMARY KEY);
    CREATE TABLE billing.orders (id int PRIMARY KEY, order_id int REFERENCES public.orders);
    CREATE TABLE lines (id int PRIMARY KEY, order_id int REFERENCES orders, "order" text);
    CREATE TABLE billing.lines (id int PRIMARY KEY, order_id int REFERENCES public.orders);
    CREATE TABLE accounts (id int PRIMARY KEY);
    CREATE TABLE transfers (id int PRIMARY KEY, amount int, sender_id int REFERENCES accounts, receiver_id int REFERENCES accounts);
    ALTER TABLE transfers ADD FOREIGN KEY (sender_id) REFERENCES accounts;
    CREATE TABLE profiles (id int PRIMARY KEY REFERENCES accounts);
    CREATE TABLE employee (employee_id int PRIMARY KEY, reports_to int REFERENCES employee);
    CREATE TABLE shelves (tenant int, id int, PRIMARY KEY (tenant, id));
    CREATE TABLE books (id int PRIMARY KEY, shelf_id int, tenant int, FOREIGN KEY (tenant, shelf_id) REFERENCES shelves);
    CREATE TABLE posts (id int PRIMARY KEY); CREATE TABLE tags (id int PRIMARY KEY);
    CREATE TABLE post_tags (post_id int REFERENCES posts, tag_id int REFERENCES tags, weight int, PRIMARY KEY (post_id, tag_id));
    CREATE TABLE people (id int PRIMARY KEY);
    CREATE TABLE follows (fan_id int REFERENCES people, idol_id int REFERENCES people);
    CREATE TABLE "Artist" ("ArtistId" int PRIMARY KEY);
    CREATE TABLE "Album" ("AlbumId" int PRIMARY KEY, "ArtistId" int REFERENCES "Artist");
    CREATE TABLE devices (id int PRIMARY KEY) PARTITION BY HASH (id);
    CREATE TABLE devices_all PARTITION OF devices FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    CREATE TABLE pings (day date, deviceid int REFERENCES devices) PARTITION BY RANGE (day);
    CREATE TABLE pings_rest PARTITION OF pings DEFAULT;
    CREATE VIEW summaries AS SELECT id AS post FROM posts;`);
  ({ resources } = await db.load());
});
afterAll(() => db.close());

const of = (name, from = resources) => relationsOf(from.get(name));

test('relates tables across schemas, and gives the plain name to the child in the same one', () => {
  expect(of('billing.orders')).toEqual({ order: 'one orders order_id=id' });
  expect(of('orders')).toEqual({
    orders: 'many billing.orders id=order_id',
    lines: 'many lines id=order_id',
    billing_lines_by_order: 'many billing.lines id=order_id',
  });
});

test('tells two foreign keys to one table apart, counts a repeated one once, and reverses a unique one to one', () => {
  expect(of('transfers')).toEqual({ sender: 'one accounts sender_id=id', receiver: 'one accounts receiver_id=id' });
  expect(of('accounts')).toEqual({
    transfers_by_sender: 'many transfers id=sender_id',
    transfers_by_receiver: 'many transfers id=receiver_id',
    profiles: 'one profiles id=id',
  });
  expect(of('profiles')).toEqual({ accounts: 'one accounts id=id' });
});

test('never gives a relation the name of a field', () => {
  expect(of('lines')).toEqual({ order_orders: 'one orders order_id=id' });
  expect(of('employee')).toEqual({
    reports_to_employee: 'one employee reports_to=employee_id',
    employee: 'many employee employee_id=reports_to',
  });
});

test('pairs the columns of a two-column foreign key', () => {
  expect(of('books')).toEqual({ shelf: 'one shelves tenant=tenant,shelf_id=id' });
  expect(of('shelves')).toEqual({ books: 'many books tenant=tenant,id=shelf_id' });
});

test('crosses a join table, which stays a resource', () => {
  expect(of('posts')).toEqual({
    post_tags: 'many post_tags id=post_id',
    tags: 'many tags id=post_id post_tags tag_id=id',
  });
  expect(of('tags').posts).toBe('many posts id=tag_id post_tags post_id=id');
  expect(of('post_tags')).toEqual({ post: 'one posts post_id=id', tag: 'one tags tag_id=id' });
  expect(of('people')).toMatchObject({
    idol_via_follows: 'many people id=fan_id follows idol_id=id',
    fan_via_follows: 'many people id=idol_id follows fan_id=id',
  });
});

test('does not cross a join table that is scoped or excluded', async () => {
  const scoped = await db.load({ definitions: [{ table: 'post_tags', scope: where('weight', 'gt', 0) }] });
  expect(Object.keys(of('posts', scoped.resources))).toEqual(['post_tags']);
  expect(of('posts', (await db.load({ exclude: ['post_tags'] })).resources)).toEqual({});
});

test('drops the Id of a CamelCase column', () => {
  expect(of('Album')).toEqual({ Artist: 'one Artist ArtistId=ArtistId' });
  expect(of('Artist')).toEqual({ Album: 'many Album ArtistId=ArtistId' });
});

test('ignores the copies of a foreign key on partitions', () => {
  expect(of('pings')).toEqual({ device: 'one devices deviceid=id' });
  expect(of('devices')).toEqual({ pings: 'many pings id=deviceid' });
});

test('keeps names when a table is left out, or another foreign key is added', async () => {
  expect(of('orders', (await db.load({ exclude: ['lines'] })).resources)).toHaveProperty('billing_lines_by_order');
  await db.query('ALTER TABLE lines ADD amends_id int REFERENCES orders');
  expect(of('orders', (await db.load()).resources)).toEqual({
    ...of('orders'),
    lines_by_amends: 'many lines id=amends_id',
  });
});

test('takes relations declared by hand, and follows a renamed target', async () => {
  const relations = {
    article: { kind: 'one', target: 'posts', on: { post: 'id' } },
    tags: {
      kind: 'many',
      target: 'tags',
      on: { post: 'post_id' },
      through: { table: 'post_tags', on: { tag_id: 'id' } },
    },
  };
  const catalog = await db.load({
    definitions: [
      { table: 'summaries', relations },
      { table: 'posts', name: 'articles' },
    ],
  });
  expect(of('summaries', catalog.resources)).toEqual({
    article: 'one articles post=id',
    tags: 'many tags post=post_id post_tags tag_id=id',
  });
  expect(of('post_tags', catalog.resources).post).toBe('one articles post_id=id');
});
