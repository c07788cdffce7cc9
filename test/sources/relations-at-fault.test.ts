import { where } from '../../src/index.js';
import { createSource, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';

const SHOPS = `CREATE TABLE shops (id integer PRIMARY KEY, name text, plan_id integer);
  INSERT INTO shops VALUES (1, 'Harbour', 7), (2, 'Hilltop', 7), (3, 'Market', NULL)`;
const BILLING = `CREATE TABLE plans (id integer PRIMARY KEY, name text); INSERT INTO plans VALUES (7, 'Gold');
  CREATE TABLE invoices (id integer PRIMARY KEY, shop_id integer);
  INSERT INTO invoices SELECT n, CASE WHEN n <= 2 THEN 1 ELSE 2 END FROM generate_series(1, 200) n`;
const group = (condition) => ({ conditional: 'and', expressions: [condition] });
const onGold = group(where('plan.name', 'eq', 'Gold'));
const shops = {
  table: 'shops',
  relations: {
    plan: { kind: 'one', target: 'billing:plans', on: { plan_id: 'id' } },
    invoices: { kind: 'many', target: 'billing:invoices', on: { id: 'shop_id' } },
  },
  virtual: { billed: { when: where('invoices', 'exist') } },
};
const remover = { can: ['read', 'delete'] };
const roles = [
  { name: 'reader', permissions: { '*': { can: ['read'] } } },
  { name: 'outsider', permissions: { shops: remover } },
  {
    name: 'scoped',
    permissions: { shops: remover, 'billing:invoices': { can: ['read'], scope: group(where('id', 'eq', 1)) } },
  },
];

let backroom, billing, proxy, api;
const as = (role) => backroom.as({ email: `${role}@example.com`, role });
const referrers = async (caller, resource, key) => {
  const { status, body } = await caller.get(`/api/resources/${resource}/records/${key}/deletion`);
  expect(status).toBe(200);
  return body.referrers;
};

beforeAll(async () => {
  billing = await createSource(BILLING);
  proxy = await proxyTo(billing.url);
  const options = {
    resources: [shops],
    roles,
    writable: true,
    sources: { billing: { url: proxy.url, writable: true } },
  };
  ({ api } = backroom = await startBackroom({ sql: SHOPS, options }));
  const segments = { gold: onGold, first: group(where('id', 'eq', 1)) };
  for (const [name, filter_group] of Object.entries(segments))
    await api.post('/api/segments', { name, resource: 'shops', filter_group, freshness: 'per_request' });
});
afterAll(async () => {
  await backroom?.stop();
  await proxy?.close();
  await billing?.drop();
});

describe('the preview of a deletion', () => {
  it('counts the records in another source that refer to it, whichever side declares the relation', async () => {
    expect(await referrers(api, 'shops', 1)).toEqual([{ resource: 'billing:invoices', count: 2, more: false }]);
    expect(await referrers(api, 'shops', 2)).toEqual([{ resource: 'billing:invoices', count: 100, more: true }]);
    expect(await referrers(api, 'billing:plans', 7)).toEqual([{ resource: 'shops', count: 2, more: false }]);
    expect(await referrers(api, 'shops', 3)).toBeUndefined();
    expect(await referrers(api, 'billing:invoices', 1)).toBeUndefined();
  });

  it('counts only those that the caller can see', async () => {
    expect(await referrers(await as('scoped'), 'shops', 1)).toMatchObject([{ count: 1 }]);
    expect(await referrers(await as('outsider'), 'shops', 1)).toBeUndefined();
  });
});

describe('while the far source is down', () => {
  beforeAll(() => proxy.refuse());
  afterAll(async () => {
    proxy.restore();
    await until(async () => (await api.get('/api/resources/billing:plans')).status === 200);
  });

  it('a record is changed and made, and the answer leaves out what is read from there', async () => {
    const changed = await api.patch('/api/resources/shops/records/3', { values: { name: 'Mall' } });
    const made = await api.post('/api/resources/shops/records', { values: { id: 4, name: 'Pier' } });
    expect([changed.status, made.status]).toEqual([200, 201]);
    for (const { body } of [changed, made]) {
      expect(body.unavailable_sources).toEqual(['billing']);
      expect(body.values).not.toHaveProperty('billed');
    }
    const saved = await backroom.db.query('SELECT name FROM shops WHERE id > 2 ORDER BY id');
    expect(saved).toEqual([{ name: 'Mall' }, { name: 'Pier' }]);
  });

  it("a record's segments are those that can be judged", async () => {
    expect((await api.get('/api/resources/shops/records/1/segments')).body).toEqual({
      data: [{ name: 'first', label: 'first' }],
      unavailable_sources: ['billing'],
    });
  });

  it('a deletion is previewed without the count', async () => {
    expect(await referrers(api, 'shops', 1)).toEqual([{ resource: 'billing:invoices', count: null, more: false }]);
  });
});

test('a relation that a migration broke is explained to an administrator alone', async () => {
  const reader = await as('reader');
  const made = await reader.post('/api/views', { name: 'Gold', resource: 'shops', query: { filter_group: onGold } });
  expect(made.status).toBe(201);
  await billing.query('ALTER TABLE plans RENAME id TO code');
  const list = async (caller, query) => (await caller.post('/api/resources/shops/query', query)).body;
  await until(async () => (await list(api, { segment: 'gold' })).code === 'segment_broken');

  expect((await list(api, { segment: 'gold' })).detail).toMatch(/`billing:plans` there is no column `id`/);
  expect(await list(reader, { view: made.body.id })).toMatchObject({
    code: 'view_broken',
    detail: 'The view `Gold` is broken. `shops` has no property `plan`.',
  });
});
