import { and, memoryStore, where } from '../../../src/index.js';
import { CASES, startBackroom } from '../../support/app.js';
import { until } from '../../support/waiting.js';
import { CSV } from './kit.js';

const MAIN = `
  CREATE TABLE customers (id int PRIMARY KEY, name text, region text, plan_code text, touched int DEFAULT 0);
  CREATE TABLE visits (id int PRIMARY KEY, customer_id int REFERENCES customers ON DELETE CASCADE, plan_code text);
  INSERT INTO customers VALUES (1, 'Ada', 'eu', 'open'), (2, 'Bo', 'us', 'open'), (3, 'Cy', 'eu', 'closed'),
    (4, 'Di', 'eu', 'open'), (5, 'Ed', 'eu', 'open');
  INSERT INTO visits VALUES (1, 4, 'open'), (2, 5, 'closed')`;
const BILLING = `
  CREATE TABLE plans (code text PRIMARY KEY, open boolean);
  CREATE TABLE invoices (id int PRIMARY KEY, customer_id int, currency_code text, total int, touched int DEFAULT 0);
  CREATE TABLE lines (invoice int, place text, touched int DEFAULT 0, PRIMARY KEY (invoice, place));
  INSERT INTO plans VALUES ('open', true), ('closed', false);
  INSERT INTO invoices (id, customer_id, total) VALUES (1, 1, 10), (2, 2, 20), (3, 1, 30);
  INSERT INTO lines SELECT n, 'a,"b\\' || n FROM generate_series(1, 12000) n`;

const one = (target, on) => ({ kind: 'one', target, on });
const plan = one('billing:plans', { plan_code: 'code' });
const currencies = memoryStore({ key: ['code'], fields: { code: 'text' }, rows: [{ code: 'EUR' }] });
const resources = [
  {
    table: 'customers',
    relations: { plan, invoices: { kind: 'many', target: 'billing:invoices', on: { id: 'customer_id' } } },
  },
  { table: 'visits', relations: { plan } },
  {
    table: 'billing:invoices',
    relations: {
      customer: one('customers', { customer_id: 'id' }),
      currency: one('currencies', { currency_code: 'code' }),
    },
  },
  { name: 'currencies', store: currencies },
];

const touch = ({ record, update }) => update({ touched: record.touched + 1 });
const actions = [
  { resource: 'billing:invoices', name: 'touch', approval: true, run: touch },
  { resource: 'billing:lines', name: 'touch', approval: { when: where('invoice', 'eq', 11_999) }, run: touch },
  { resource: 'customers', name: 'touch', when: where('plan.open', 'eq', true), run: touch },
  {
    resource: 'billing:invoices',
    name: 'both',
    run: (context) => touch(context).then(() => context.records.update('customers', '1', { name: 'Changed' })),
  },
];
const all = { can: ['read', 'create', 'update', 'delete', 'import'], actions: ['*'], approve: ['*'] };
const onOpenPlan = and(where('plan.open', 'eq', true));
const roles = [
  {
    name: 'clerk',
    permissions: {
      customers: { ...all, scope: and(where('region', 'eq', 'eu'), onOpenPlan) },
      visits: { ...all, scope: onOpenPlan },
      'billing:invoices': { ...all, scope: and(where('customer.region', 'eq', 'eu')) },
      'billing:lines': { ...all, scope: and(where('invoice', 'gt', 11_000)) },
      currencies: { can: ['read'] },
    },
  },
];

const INVOICES = '/api/resources/billing:invoices';
const CUSTOMERS = '/api/resources/customers';

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, api, clerk, db, billing;
  beforeAll(async () => {
    const sources = { billing: { sql: BILLING, published: false } };
    const options = { writable: true, resources, actions, roles };
    ({ api, db } = backroom = await startBackroom({ sql: MAIN, apart, published: false, sources, options }));
    billing = backroom.sources.billing;
    clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
  });
  afterAll(() => backroom.stop());

  const invoice = async (id) => (await billing.query('SELECT * FROM invoices WHERE id = $1', [id]))[0];
  const outcome = ({ status, body }) => body?.code ?? status;

  test('a scope that leads to another source holds before and after an edit', async () => {
    const edit = async (path, values) => outcome(await clerk.patch(path, { values }));
    expect(await edit(`${INVOICES}/records/1`, { total: 11 })).toBe(200);
    expect(await edit(`${INVOICES}/records/2`, { total: 21 })).toBe('unknown_record');
    expect(await edit(`${INVOICES}/records/1`, { customer_id: null })).toBe('out_of_scope');
    expect(await edit(`${CUSTOMERS}/records/1`, { name: 'Ada L' })).toBe(200);
    expect(await edit(`${CUSTOMERS}/records/3`, { name: 'Cy L' })).toBe('unknown_record');
    expect(await edit(`${CUSTOMERS}/records/1`, { plan_code: null })).toBe('out_of_scope');
    expect([await invoice(1), await invoice(2)]).toMatchObject([{ total: 11, customer_id: 1 }, { total: 20 }]);
  });

  test('a reference to another source or store is checked there, in the scope of the caller', async () => {
    const create = async (values) =>
      outcome(await clerk.post(`${INVOICES}/records`, { values: { id: 10, ...values } }));
    for (const values of [
      { customer: '2' },
      { customer_id: 3 },
      { customer_id: 99 },
      { customer: '1', currency: 'XXX' },
      { customer: '1', currency_code: 'XXX' },
    ])
      expect([values, await create(values)]).toEqual([values, 'unknown_related']);
    expect(await create({ customer: '1', currency: 'EUR' })).toBe(201);
    const imported = await clerk.post(`${INVOICES}/import`, 'id,customer\n11,4', CSV);
    expect(imported.body).toMatchObject({ created: 1 });
    expect([await invoice(10), await invoice(11)]).toMatchObject([
      { customer_id: 1, currency_code: 'EUR' },
      { customer_id: 4 },
    ]);
  });

  test('a link is written in the source that keeps it', async () => {
    expect((await clerk.put(`${CUSTOMERS}/records/5/relations/invoices/11`)).status).toBe(204);
    expect((await invoice(11)).customer_id).toBe(5);
    const { data } = (await clerk.get(`${INVOICES}/records/11/history`)).body;
    expect(data[0].changes).toEqual([{ field: 'customer_id', before: 4, after: 5 }]);
  });

  test('a cascade stops at rows outside a scope that leads to another source', async () => {
    expect(outcome(await clerk.delete(`${CUSTOMERS}/records/5`))).toBe('cascade_forbidden');
    expect(outcome(await clerk.delete(`${CUSTOMERS}/records/4`))).toBe(204);
    expect(await db.query('SELECT id FROM visits')).toEqual([{ id: 2 }]);
  });

  test("an action's condition may lead to another source, but its handler cannot write to one", async () => {
    const { results } = (await api.post(`${CUSTOMERS}/actions/touch`, { keys: ['3', '2'] })).body;
    expect(results).toMatchObject([
      { key: '2', status: 'succeeded' },
      { key: '3', code: 'not_applicable' },
    ]);
    const { body } = await api.post(`${INVOICES}/actions/both`, { keys: ['1'] });
    expect(body.results).toMatchObject([{ status: 'refused', code: 'other_source' }]);
    const events = await backroom.home.query(
      `SELECT FROM backroom.audit_events WHERE details ->> 'run' = $1 AND action = 'record.update'`,
      [body.id],
    );
    expect([(await invoice(1)).touched, events]).toEqual([0, []]);
  });

  test('an approver sees and decides what their scope covers, and a changed record drops out', async () => {
    const ask = async (keys) => (await api.post(`${INVOICES}/actions/touch`, { keys })).body.id;
    const [mine, mixed, hidden] = [await ask(['1', '3']), await ask(['1', '2']), await ask(['2'])];
    const { data, meta } = (await clerk.get('/api/approvals')).body;
    expect([data.map(({ id, counts }) => [id, counts.total]), meta.pending]).toEqual([
      [
        [mixed, 1],
        [mine, 2],
      ],
      2,
    ]);
    expect((await clerk.get(`/api/approvals/${hidden}`)).status).toBe(404);
    expect((await clerk.post(`/api/approvals/${mixed}/approve`, {})).body.code).toBe('out_of_scope');
    await billing.query('UPDATE invoices SET total = 31 WHERE id = 3');
    expect((await clerk.get(`/api/approvals/${mine}`)).body.results.map(({ changed }) => changed)).toEqual([
      false,
      true,
    ]);
    const { results } = (await clerk.post(`/api/approvals/${mine}/approve`, {})).body;
    expect(results).toMatchObject([{ status: 'succeeded' }, { code: 'changed' }]);
  });

  test('all of a large segment is frozen in key order, and its last records still count', async () => {
    await api.post('/api/segments', {
      name: 'most',
      resource: 'billing:lines',
      filter_group: and(where('invoice', 'gt', 100)),
      freshness: 'scheduled',
    });
    await api.post('/api/segments/most/refresh?wait=true');
    const { body } = await api.post('/api/resources/billing:lines/actions/touch', { query: { segment: 'most' } });
    expect(body).toMatchObject({ state: 'awaiting_approval', counts: { total: 11_900 } });
    const misplaced = await backroom.home.query(
      `SELECT FROM backroom.action_targets WHERE run_id = $1 AND key <> ARRAY[(n + 100)::text, 'a,"b\\' || (n + 100)]`,
      [body.id],
    );
    expect(misplaced).toEqual([]);
    expect((await clerk.get(`/api/approvals/${body.id}`)).body.counts.total).toBe(1000);
  });

  test('a scheduled segment shows a write at once', async () => {
    const filter = and(where('total', 'gt', 100));
    await api.post('/api/segments', {
      name: 'large',
      resource: 'billing:invoices',
      filter_group: filter,
      freshness: 'scheduled',
    });
    await api.post('/api/segments/large/refresh?wait=true');
    await api.patch(`${INVOICES}/records/2`, { values: { total: 200 } });
    expect((await api.get(`${INVOICES}?segment=large`)).body.data.map(({ key }) => key)).toEqual(['2']);
  });
});

test('each source is writable or not by itself, and says so', async () => {
  const sql = 'CREATE TABLE things (id int PRIMARY KEY)';
  const sources = { open: { sql, writable: true, published: false }, shut: { sql, published: false } };
  const names = ['open:things', 'shut:things', 'things'];
  const options = { jobs: false, actions: names.map((resource) => ({ resource, name: 'look', run() {} })) };
  const { api, stop, sources: made } = await startBackroom({ sql, sources, options });
  try {
    const { data } = (await api.get('/api/resources')).body;
    const offered = names.map((name) => data.find((resource) => resource.name === name));
    expect(offered.map(({ can, actions }) => [can.includes('create'), actions.length])).toEqual([
      [true, 1],
      [false, 0],
      [false, 0],
    ]);
    const create = (name, id = 1) => api.post(`/api/resources/${name}/records`, { values: { id } });
    expect((await create('open:things')).status).toBe(201);
    expect((await api.post('/api/resources/open:things/actions/look', { keys: ['1'] })).body.state).toBe('done');
    expect((await create('shut:things')).body).toMatchObject({
      code: 'read_only',
      hint: expect.stringContaining('sources.shut.writable'),
    });
    expect((await create('things')).body.code).toBe('read_only');

    await made.open.query(`ALTER DATABASE ${made.open.name} SET default_transaction_read_only = on`);
    await made.open.query(
      `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'backroom'`,
    );
    await until(async () => (await create('open:things', 2)).body.code === 'read_only');
    expect(await made.open.query('SELECT id FROM things')).toEqual([{ id: 1 }]);
  } finally {
    await stop();
  }
});
