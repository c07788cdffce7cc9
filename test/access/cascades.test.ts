import { and, defineAction, where } from '../../src/index.js';
import { places, send } from '../imports/kit.js';
import { startBackroom } from '../support/app.js';

const sql = `
  CREATE TABLE shops (id int PRIMARY KEY, code text UNIQUE, region text);
  CREATE TABLE orders (id int PRIMARY KEY, shop_id int REFERENCES shops ON DELETE CASCADE, region text)
    PARTITION BY RANGE (id);
  CREATE TABLE orders_all PARTITION OF orders DEFAULT;
  CREATE TABLE lines (id int PRIMARY KEY, order_id int REFERENCES orders ON DELETE CASCADE, region text,
    follows int REFERENCES lines ON DELETE CASCADE);
  CREATE INDEX ON lines (follows);
  CREATE TABLE staff (id int PRIMARY KEY, shop_id int REFERENCES shops ON DELETE SET NULL, region text);
  CREATE TABLE tills (id int PRIMARY KEY, region text,
    shop_code text UNIQUE DEFAULT 'b' REFERENCES shops (code) ON UPDATE CASCADE ON DELETE SET DEFAULT);
  CREATE TABLE counts (till_code text REFERENCES tills (shop_code) ON UPDATE SET NULL, region text);
  CREATE TABLE tags (id int PRIMARY KEY, region text);
  CREATE TABLE shop_tags (shop_id int REFERENCES shops ON DELETE CASCADE, tag_id int REFERENCES tags,
    PRIMARY KEY (shop_id, tag_id));
  CREATE TABLE frauds (shop_id int REFERENCES shops ON DELETE CASCADE)`;
const TABLES = ['shops', 'orders', 'lines', 'staff', 'tills', 'counts', 'tags', 'shop_tags', 'frauds'];
const SEED = `
  TRUNCATE ${TABLES.join()};
  INSERT INTO shops VALUES (1, 'a', 'north'), (2, 'b', 'north');
  INSERT INTO orders VALUES (1, 1, 'north'), (2, 1, 'north');
  INSERT INTO lines VALUES (1, 1, 'north', NULL), (2, NULL, 'north', 1), (3, NULL, 'north', 2);
  INSERT INTO staff VALUES (1, 1, 'north');
  INSERT INTO tills VALUES (1, 'north', 'a');
  INSERT INTO counts VALUES ('a', 'north');
  INSERT INTO tags VALUES (1, 'north');
  INSERT INTO shop_tags VALUES (1, 1)`;

const NORTH = {
  can: ['read', 'update', 'delete', 'import'],
  actions: ['*'],
  scope: and(where('region', 'eq', 'north')),
};
const PERMISSIONS = {
  ...Object.fromEntries(TABLES.slice(0, -2).map((table) => [table, NORTH])),
  shop_tags: { can: ['read', 'delete'] },
};
const close = defineAction('shops', { name: 'close', run: ({ records }) => records.delete('shops', '1') });
const SHOP = '/api/resources/shops/records/1';
const UNSEEN = 'The database would also change other records, which your role may not change.';

let backroom, api, db, clerk, since;
const grant = (changes = {}) => api.put('/api/roles/clerk', { permissions: { ...PERMISSIONS, ...changes } });
const everything = () => db.query(TABLES.map((table) => `SELECT t::text FROM ${table} t`).join(' UNION ALL '));
const events = () =>
  backroom.home.query(
    `SELECT action, resource, keys, before, after, details FROM backroom.audit_events
    WHERE id > $1 AND action IN ('record.update', 'record.delete') ORDER BY resource, keys`,
    [since],
  );
const effects = (list) => list.map(({ change, count, resource }) => `${change} ${count} ${resource}`).sort();

beforeAll(async () => {
  const options = { writable: true, jobs: false, exclude: ['frauds'], actions: [close] };
  backroom = await startBackroom({ sql, options, published: false });
  ({ api, db } = backroom);
  await api.post('/api/roles', { name: 'clerk', permissions: {} });
  clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
});
beforeEach(async () => {
  await db.query(SEED);
  await grant();
  [{ since }] = await backroom.home.query('SELECT max(id) AS since FROM backroom.audit_events');
});
afterAll(() => backroom.stop());

test('an allowed cascade is announced, and each record that it changes is logged', async () => {
  const expected = [
    'delete 1 shop_tags',
    'delete 2 orders',
    'delete 3 lines',
    'update 1 counts',
    'update 1 staff',
    'update 1 tills',
  ];
  const { body: preview } = await clerk.get(`${SHOP}/deletion`);
  expect([effects(preview.effects), preview.refusal]).toEqual([expected, null]);

  expect((await clerk.delete(SHOP)).status).toBe(204);
  const logged = await events();
  expect(logged.map(({ action, resource, keys }) => `${action} ${resource} ${keys}`)).toEqual([
    ...['lines 1', 'lines 2', 'lines 3', 'orders 1', 'orders 2', 'shop_tags 1~1', 'shops 1'].map(
      (one) => `record.delete ${one}`,
    ),
    'record.update staff 1',
    'record.update tills 1',
  ]);
  expect(effects(logged[6].details.cascade)).toEqual(expected);
  expect(logged[0].before).toMatchObject({ order_id: 1 });
  expect(logged[8]).toMatchObject({ before: { shop_code: 'a' }, after: { shop_code: 'b' } });
});

const south = (table, test = 'true') => `UPDATE ${table} SET region = 'south' WHERE ${test}`;

test.each([
  ['a row out of scope', south('orders', 'id = 2'), {}, UNSEEN],
  ['one that is four keys away', south('lines', 'id = 3'), {}, UNSEEN],
  ['one whose reference is cleared', south('staff'), {}, UNSEEN],
  ['one that a new default changes in turn', south('counts'), {}, UNSEEN],
  ['a table that is no resource', 'INSERT INTO frauds VALUES (1)', {}, UNSEEN],
  ['a table with no rights', '', { lines: { can: [] } }, UNSEEN],
  ['a hidden reference', '', { staff: { ...NORTH, hidden: ['shop_id'] } }, UNSEEN],
  ['a table that it only reads', '', { lines: { can: ['read'] } }, 'delete records of `lines`'],
  ['that, and rows out of scope', south('staff'), { lines: { can: ['read'] } }, 'delete records of `lines`'],
  ['links that its entry only lets it read', '', { shop_tags: { can: ['read'] } }, 'delete records of `shop_tags`'],
  ['a locked field', '', { staff: { ...NORTH, locked: ['shop'] } }, '`shop_id` is locked'],
])('a deletion that reaches %s is refused', async (_, change, permissions, words) => {
  await db.query(change);
  await grant(permissions);
  const before = await everything();
  const refusal = { code: 'cascade_forbidden', detail: expect.stringContaining(words) };
  expect((await clerk.get(`${SHOP}/deletion`)).body).toMatchObject({ effects: [], refusal });
  expect((await clerk.delete(SHOP)).body).toMatchObject({ status: 403, ...refusal });
  expect([await everything(), await events()]).toEqual([before, []]);
  expect((await api.delete(SHOP)).status).toBe(204);
});

test('a cascade may not move a record out of the scope', async () => {
  await grant({ staff: { ...NORTH, scope: and(where('shop_id', 'eq', 1)) } });
  expect((await clerk.delete(SHOP)).body.code).toBe('out_of_scope');
});

test('an update cascades under the same rules, for each row of an import', async () => {
  await db.query(south('counts'));
  expect(places(await send(clerk, 'shops/import', 'id,code\n1,x\n2,y'))).toEqual(['2 cascade_forbidden']);
  expect((await clerk.patch(SHOP, { values: { code: 'a', region: 'north' } })).status).toBe(200);

  await db.query(`UPDATE counts SET region = 'north'`);
  expect((await clerk.patch(SHOP, { values: { code: 'x' } })).status).toBe(200);
  const [shop, till] = await events();
  expect(effects(shop.details.cascade)).toEqual(['update 1 counts', 'update 1 tills']);
  expect(till.after).toEqual({ shop_code: 'x' });
});

test("an action needs no right, but keeps to the caller's scopes", async () => {
  await grant({ lines: { can: [] } });
  await db.query(south('orders'));
  const run = async () => (await clerk.post('/api/resources/shops/actions/close', { keys: ['1'] })).body.counts;
  expect((await run()).succeeded).toBe(0);
  await db.query(`UPDATE orders SET region = 'north'`);
  expect((await run()).succeeded).toBe(1);
});

test('past 10,000 rows a cascade is refused, unless there is nothing to check', async () => {
  await db.query(`INSERT INTO lines SELECT n, 1, 'north' FROM generate_series(4, 10004) n`);
  expect((await clerk.delete(SHOP)).body.code).toBe('limit_exceeded');
  expect((await api.get(`${SHOP}/deletion`)).body).toMatchObject({ complete: false, refusal: null });
});

test("rows that Backroom's own database role cannot see are protected too", async () => {
  const role = `cascade_${Date.now()}`;
  await db.query(`
    CREATE ROLE ${role} LOGIN PASSWORD 'a password';
    GRANT ALL ON SCHEMA backroom TO ${role};
    GRANT ALL ON ALL TABLES IN SCHEMA public, backroom TO ${role};
    GRANT ALL ON ALL SEQUENCES IN SCHEMA backroom TO ${role};
    REVOKE ALL ON frauds FROM ${role};
    ALTER TABLE staff ENABLE ROW LEVEL SECURITY;
    CREATE POLICY north ON staff USING (region = 'north')`);
  const url = Object.assign(new URL(db.url), { username: role, password: 'a password' }).href;
  const limited = await startBackroom({ database: db, options: { databaseUrl: url, writable: true, jobs: false } });
  try {
    await api.put('/api/roles/clerk', { permissions: { '*': { can: ['read', 'update', 'delete'] } } });
    const user = await limited.as({ email: 'limited@example.com', role: 'clerk' });
    for (const change of ['INSERT INTO frauds VALUES (1)', `DELETE FROM frauds; ${south('staff')}`]) {
      await db.query(change);
      expect((await user.delete(SHOP)).body).toMatchObject({ code: 'cascade_forbidden', detail: UNSEEN });
    }
    await db.query(`UPDATE staff SET region = 'north'`);
    expect((await user.delete(SHOP)).status).toBe(204);
  } finally {
    await limited.stop();
    await db.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
  }
});
