import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { startShop } from './shop.js';

const RESOURCES = [
  {
    table: 'customers',
    segments: [
      { name: 'flagged', freshness: 'per_request', keys: async () => [1] },
      { name: 'down', freshness: 'per_request', keys: () => Promise.reject(new Error('The service is down.')) },
    ],
  },
];

let shop;
beforeAll(async () => {
  shop = await startShop({ resources: RESOURCES });
  const make = async (name, resource, condition, more = {}) => {
    const { status, text } = await shop.api.post('/api/segments?wait=true', {
      name,
      resource,
      filter_group: and(condition),
      ...more,
    });
    if (status !== 201) throw new Error(text);
  };
  await make('open', 'orders', where('status', 'eq', 'open'), { freshness: 'live', sort: { property: 'amount' } });
  await make('large', 'orders', where('amount', 'gte', 3), { label: 'Large orders' });
  await make('taxed', 'customers', where('tax_id', 'exist'), { freshness: 'per_request' });
}, 60_000);
afterAll(() => shop.stop());
beforeEach(() => shop.db.query(`UPDATE orders SET status = 'open', amount = nullif(id % 4, 0) WHERE id <= 12`));

const record = (resource, key) => `/api/resources/${resource}/records/${key}`;
const around = async (key, body, api = shop.api, resource = 'orders') =>
  (await api.post(`${record(resource, key)}/neighbours`, body)).body;
const listed = async (resource, query, api = shop.api) =>
  (await api.post(`/api/resources/${resource}/query`, query)).body.data.map(({ key }) => key);

describe('neighbours', () => {
  test.each([
    {},
    { segment: 'open' },
    { segment: 'open', sort: [{ property: 'customer.name', direction: 'desc' }, { property: 'amount' }] },
    { search: 'parcel', filter_group: and(where('id', 'gt', 3)), sort: { property: 'amount', direction: 'desc' } },
  ])('walk the list %j in its own order, both ways, through ties and NULLs', async (query) => {
    const keys = await listed('orders', query);
    expect(keys.length).toBeGreaterThan(8);
    for (const [side, expected] of [
      ['next', keys],
      ['previous', keys.toReversed()],
    ]) {
      const walked = [];
      for (let at: any = { key: expected[0] }; at && walked.length < 20;) {
        walked.push(at.key);
        at = (await around(at.key, { ...query, place: at.place }))[side];
      }
      expect(walked).toEqual(expected);
    }
  });

  test('start from the place that a list gave, and are named and logged only on the sides asked for', async () => {
    const { data } = (await shop.api.post('/api/resources/orders/query', { segment: 'open', places: true })).body;
    const [, { key, place }, third] = data;
    const ask = async (sides) => {
      const { body, headers } = await shop.api.post(`${record('orders', key)}/neighbours`, {
        segment: 'open',
        place,
        sides,
      });
      await shop.app.get(AuditLog).flush();
      const events = await shop.home.query('SELECT action, keys FROM backroom.audit_events WHERE request_id = $1', [
        headers.get('x-request-id'),
      ]);
      return { ...body, events };
    };
    const around = { has_previous: true, has_next: true, previous: null };
    expect(await ask([])).toMatchObject({ ...around, next: null, events: [{ action: 'record.count', keys: null }] });
    expect(await ask(['next'])).toMatchObject({ ...around, next: { key: third.key }, events: [{ keys: [third.key] }] });
  });

  test('go on from the old place of a record that has left the list, past what a colleague has done', async () => {
    const { place, ...first } = await around(5, { segment: 'open' });
    expect(first).toMatchObject({ listed: true, previous: { key: '1' }, next: { key: '9' } });
    await shop.db.query(`UPDATE orders SET status = 'done', amount = 100 WHERE id IN (5, 9)`);
    expect(await around(5, { segment: 'open', place })).toMatchObject({
      listed: false,
      place,
      previous: { key: '1' },
      next: { key: '2' },
    });
  });

  test('never lead to the record itself, when an edit has moved it ahead', async () => {
    const { place } = await around(9, { segment: 'open' });
    await shop.db.query('UPDATE orders SET amount = 2 WHERE id = 9; UPDATE orders SET amount = 3 WHERE id IN (2, 6)');
    expect(await around(9, { segment: 'open', place })).toMatchObject({ listed: true, next: { key: '10' } });
  });

  test('need a place only for a record that is no more', async () => {
    await shop.db.query(`INSERT INTO orders (id, status, amount) VALUES (50, 'done', 1)`);
    const { place, ...outside } = await around(50, { segment: 'open' });
    expect(outside).toMatchObject({ listed: false, previous: { key: '9' }, next: { key: '2' } });
    await shop.db.query('DELETE FROM orders WHERE id = 50');
    expect((await around(50, { segment: 'open', place })).next.key).toBe('2');
    expect((await around(50, { segment: 'open' })).code).toBe('unknown_record');
  });

  test('stay inside the scope, and are logged', async () => {
    expect(await around(2, {}, shop.clerk, 'customers')).toMatchObject({ previous: { key: '1' }, next: null });
    expect((await around(3, {}, shop.clerk, 'customers')).code).toBe('unknown_record');
    expect((await around(1, { sort: { property: 'iban' } }, shop.clerk, 'customers')).code).toBe('not_sortable');
    expect(await shop.events(`actor = 'clerk@example.com' AND action = 'record.list'`)).toMatchObject([
      { resource: 'customers', keys: ['1', '2'] },
    ]);
  });

  test('refuse a place that is damaged, forged or of another sort', async () => {
    const { place } = await around(5, {});
    const cursor = JSON.parse(Buffer.from(place, 'base64url').toString());
    const forged = Buffer.from(JSON.stringify({ ...cursor, position: ['many'] })).toString('base64url');
    for (const body of [{ place: 'x' }, { place: forged }, { place, segment: 'open' }])
      expect(await around(5, body)).toMatchObject({ status: 400, code: 'invalid_cursor', pointer: '/place' });
  });
});

describe('the segments of a record', () => {
  const segments = async (api, resource, key) =>
    (await api.get(`${record(resource, key)}/segments`)).body.data?.map(({ label }) => label);

  test('follow its changes', async () => {
    expect(await segments(shop.api, 'orders', 3)).toEqual(['Large orders', 'open']);
    await shop.db.query(`UPDATE orders SET status = 'done' WHERE id IN (2, 3)`);
    expect([await segments(shop.api, 'orders', 3), await segments(shop.api, 'orders', 2)]).toEqual([
      ['Large orders'],
      [],
    ]);
  });

  test('leave out one that is broken, and one whose rule the caller may not read', async () => {
    expect((await segments(shop.api, 'customers', 1)).map((label) => label.toLowerCase())).toEqual([
      'flagged',
      'taxed',
    ]);
    expect(await segments(shop.clerk, 'customers', 2)).toEqual([]);
    expect((await shop.clerk.get(`${record('customers', 3)}/segments`)).status).toBe(404);
  });
});

describe('related lists', () => {
  async function related(api, resource, key, target) {
    const { data } = (await api.get(`${record(resource, key)}/related`)).body;
    const { relations } = (await api.get('/api/resources')).body.data.find(({ name }) => name === resource);
    const wanted = data.filter(({ relation }) => relations.find(({ name }) => name === relation).target === target);
    const sort = { property: target === 'tags' ? 'name' : 'id' };
    return Promise.all(
      wanted.map(async ({ inverse, filter_group }) => [inverse, await listed(target, { filter_group, sort }, api)]),
    );
  }

  test('keep two references to one table apart, and cross a join table both ways', async () => {
    expect(await related(shop.api, 'customers', 2, 'orders')).toEqual([
      ['customer', ['1', '4', '7', '10']],
      ['payer', []],
    ]);
    expect(await related(shop.api, 'tags', 'a_2fb', 'orders')).toEqual([['tags', ['1', '2']]]);
    expect(await related(shop.api, 'orders', 2, 'tags')).toEqual([['orders', ['a_2fb', '50_25']]]);
  });

  test('name the keys where no relation leads back', async () => {
    const permissions = { '*': { can: ['read'] }, tags: { can: ['read'], hidden: ['orders'] } };
    await shop.api.post('/api/roles', { name: 'packer', permissions });
    const packer = await shop.as({ email: 'packer@example.com', role: 'packer' });
    expect(await related(packer, 'orders', 1, 'tags')).toEqual([[null, ['a_2fb']]]);
    expect(await related(packer, 'orders', 3, 'tags')).toEqual([[null, []]]);
  });

  test('are only those of a record, and to resources, that the caller can read', async () => {
    expect((await shop.clerk.get(`${record('orders', 2)}/related`)).body).toEqual({ data: [] });
    expect((await shop.clerk.get(`${record('customers', 3)}/related`)).status).toBe(404);
  });
});
