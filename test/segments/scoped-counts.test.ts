import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { all, any, begin, is, segmentsOf, SHOP, SHOP_ROWS, triggersIn } from './kit.js';

hurryBackgroundWork();

const mine = (property) => is(property, 'eq', { user: 'region' });
const read = (scope?) => ({ can: ['read'], ...(scope && { scope: all(scope) }) });

let backroom, admin;

beforeAll(async () => {
  backroom = await startBackroom({
    sql: SHOP + SHOP_ROWS,
    options: { resources: [{ table: 'customers', scope: all(is('name', 'not_eq', 'Gone')) }] },
  });
  admin = segmentsOf(backroom.api);
  await admin.make('every', 'orders', all(), { freshness: 'live' });
});
afterAll(() => backroom.stop());

const carried = async () =>
  (await backroom.home.query(`SELECT built -> 'sorts' AS sorts FROM backroom.segments`))[0].sorts
    .flat()
    .map(({ property }) => property);

async function readerWith(name, permissions) {
  expect((await backroom.api.post('/api/roles', { name, permissions })).status).toBe(201);
  return segmentsOf(await backroom.as({ email: `${name}@example.com`, role: name, attributes: { region: 'North' } }));
}

test("a view's sort puts no trigger on a table that the segment does not follow", async () => {
  const sort = [{ property: 'customer.name' }];
  await backroom.api.post('/api/views', { name: 'A', resource: 'orders', query: { segment: 'every', sort } });
  await admin.refresh('every');
  expect(await triggersIn(backroom.db)).not.toContain('customers');
  expect(await admin.keys('every', { sort })).toEqual(['1', '2', '3', '4']);
});

test('a scoped count reads the member table alone, and follows every table on the way', async () => {
  const north = await readerWith('north', {
    orders: read(mine('customer.region.name')),
    customers: read(mine('region.name')),
  });
  await until(async () => (await carried()).includes('customer.region.name'));
  await north.show('every');
  await north.count('every');
  const lock = await begin(backroom.db, 'LOCK orders, customers, regions');
  try {
    expect(await north.count('every')).toEqual({ count: 2, accuracy: 'exact' });
  } finally {
    await lock.rollback();
  }
  for (const [change, count] of [
    [`UPDATE regions SET name = 'North' WHERE id = 2`, 3],
    [`UPDATE customers SET name = 'Gone' WHERE id = 1`, 1],
    ['UPDATE orders SET customer_id = 2 WHERE id = 4', 2],
    ['DELETE FROM regions WHERE id = 2', 0],
    [`UPDATE customers SET name = 'Ada' WHERE id = 1`, 2],
  ]) {
    await backroom.db.query(change);
    expect([change, (await north.count('every')).count]).toEqual([change, count]);
  }
});

test('while the segment is behind, a scoped count is an estimate from the member table, unless it must be exact', async () => {
  const north = await readerWith('late', { orders: read(mine('customer.region.name')), '*': read() });
  const blocker = await begin(backroom.home, 'SELECT FROM backroom.segments FOR UPDATE');
  try {
    await backroom.db.query('UPDATE orders SET customer_id = NULL WHERE id = 1');
    expect(await north.count('every')).toEqual({ count: 2, accuracy: 'estimate' });
    expect(await north.count('every', { exact: true })).toEqual({ count: 1, accuracy: 'exact' });
    expect(await north.keys('every')).toEqual(['2']);
  } finally {
    await blocker.rollback();
  }
  await until(async () => (await north.count('every')).accuracy === 'exact');
  expect((await north.count('every')).count).toBe(1);
});

test.each([
  is('customer.region.name', 'not_eq', 'North'),
  is('customer.region.name', 'eq', null),
  is('customer.region.name', 'not_exist'),
  is('customer.region', 'exist'),
  is('customer', 'none', all(is('region.name', 'eq', 'North'))),
  is('customer', 'some', all(is('region.name', 'not_eq', 'North'))),
  is('customer', 'some', all()),
  any(is('customer.region.name', 'contains', 'ort'), is('amount', 'gt', 250)),
  any(),
])('a count and a page on carried values equal those on the tables: %j', async (filter) => {
  const query = { filter_group: all(filter) };
  const direct = await backroom.api.post('/api/resources/orders/count', query);
  expect(await admin.count('every', query)).toEqual(direct.body);
  const { body } = await backroom.api.post('/api/resources/orders/query', query);
  expect(await admin.keys('every', query)).toEqual(body.data.map(({ key }) => key));
});
