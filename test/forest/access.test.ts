import { parse } from 'csv-parse/sync';
import { and, where } from '../../src/index.js';
import { ADMIN, client, signIn } from '../support/app.js';
import { until } from '../support/waiting.js';
import { refusal, selectAll, startBridge } from './kit.js';

const sql = `
  CREATE TABLE managers (id int PRIMARY KEY, name text);
  INSERT INTO managers VALUES (1, 'Secretive');
  CREATE TABLE customers (id int PRIMARY KEY, name text, country text, iban text, risk text, balance int,
    manager_id int REFERENCES managers);
  INSERT INTO customers VALUES (1, '=1+1', 'FR', 'FR7630006000011234567894821', 'volatile', -5, 1),
    (2, 'Bea', 'FR', NULL, 'calm', 7, 1), (3, 'Carl', 'DE', 'DE89370400440532013000', 'calm', 9, 1);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers);
  INSERT INTO orders SELECT n, 1 + n % 3 FROM generate_series(1, 2000) n;
  CREATE TABLE brittle (id int PRIMARY KEY);
  INSERT INTO brittle SELECT id FROM orders;`;

const customers = {
  scope: and(where('country', 'eq', { user: 'country' } as any)),
  hidden: ['risk'],
  masked: ['iban'],
};
const roles = [
  {
    name: 'support',
    permissions: { customers: { can: ['read', 'update', 'delete'], ...customers }, orders: { can: ['read'] } },
  },
  {
    name: 'analyst',
    permissions: { customers: { can: ['read', 'export'], ...customers }, orders: { can: ['read', 'export'] } },
  },
];
const tags = { country: 'FR' };
const SUPPORT = { id: 2, email: 'sam@bank.test', role: 'Support', tags };
const ANALYST = { id: 3, email: 'Ana@bank.test', role: 'Support', tags };
const STRANGER = { id: 4, email: 'new@bank.test', role: 'constructor' };
const VISITOR = { id: 5, email: 'vi@bank.test', role: 'Support', team: 'Berlin' };
const LOCAL = { id: 6, email: ADMIN.email, role: 'Support', tags };
const NARROWED = { id: 7, email: 'nia@bank.test', role: 'Support', tags, renderingId: 2 };
const mapping = {
  roles: { Boss: 'admin', Support: 'support' },
  users: { 'ana@BANK.test': 'analyst' },
  identify: ({ team }) => (team === 'Berlin' ? { role: 'support', attributes: { country: 'DE' } } : undefined),
};

let bridge;
let support;
let analyst;

beforeAll(async () => {
  const options = {
    roles,
    resources: [
      { table: 'brittle', computed: { fragile: { type: 'integer', sql: (row) => `1 / (1500 - ${row}.id)` } } },
    ],
  };
  bridge = await startBridge({ sql, options, mapping, users: [SUPPORT, ANALYST, STRANGER, VISITOR, LOCAL, NARROWED] });
  bridge.standIn.project.scopes = { 2: { customers: { field: 'balance', operator: 'greater_than', value: 0 } } };
  [support, analyst] = [bridge.as(SUPPORT), bridge.as(ANALYST)];
});
afterAll(() => bridge?.stop());

describe('who gets in', () => {
  test('a user with no mapping is denied on every route, and gets no account', async () => {
    const stranger = bridge.as(STRANGER);
    const answers = [
      ...(await Promise.all(
        ['/customers', '/customers/1', '/customers/count', '/customers.csv'].map((path) => stranger.get(path)),
      )),
      await stranger.delete('/customers/1'),
      await stranger.post('/stats/customers', { type: 'Value', aggregator: 'Count' }),
      await stranger.post('/_internal/capabilities', { collectionNames: ['customers'] }),
    ];
    expect(answers.map(refusal)).toEqual(answers.map(() => [403, expect.stringMatching(/has no role in Backroom/)]));
    expect(await bridge.db.query(`SELECT FROM backroom.users WHERE email = 'new@bank.test'`)).toEqual([]);
  });

  test.each(['none', 'ours'])('with %s for a token, nothing opens', async (kind) => {
    const http = client(bridge.url, kind === 'ours' ? bridge.api.token : undefined);
    expect((await http.get('/forest/customers?timezone=UTC')).status).toBe(401);
  });

  test('tags, or what `identify` gives, are the attributes that scopes read', async () => {
    expect(await support.ids('/customers')).toEqual(['1', '2']);
    expect(await bridge.as({ ...SUPPORT, tags: {} }).ids('/customers')).toEqual([]);
    expect(await bridge.as(VISITOR).ids('/customers')).toEqual(['3']);
  });

  test('a scope in Forest narrows the role’s further', async () => {
    expect(await bridge.as(NARROWED).ids('/customers')).toEqual(['2']);
  });

  test('an account of Backroom’s own gets the mapped role in Forest, and keeps its password and role', async () => {
    expect(await bridge.as(LOCAL).ids('/customers')).toEqual(['1', '2']);
    expect((await (await signIn(bridge.url)).get('/api/users')).status).toBe(200);
  });

  test('a user who is disabled in Backroom is denied', async () => {
    await bridge.as(VISITOR).ids('/customers');
    await bridge.db.query(`UPDATE backroom.users SET disabled_at = now() WHERE email = 'vi@bank.test'`);
    expect(refusal(await bridge.as(VISITOR).get('/customers'))).toEqual([403, expect.stringMatching(/disabled/)]);
  });
});

describe('what a role sees', () => {
  test('hidden fields and unreadable relations are empty, and masked ones are stubs', async () => {
    const { body, text } = await support.get('/customers/1');
    expect(body.data.attributes).toMatchObject({ name: '=1+1', iban: '•••• 4821', risk: null });
    expect(body.data.relationships.manager.data).toBeNull();
    expect(text).not.toMatch(/volatile|Secretive|FR76/);
  });

  test('the scope holds in records, counts, relations and charts', async () => {
    expect((await support.get('/customers/3')).status).toBe(404);
    expect(await support.collection('customers').count()).toBe(2);
    const { body, text } = await support.get('/orders', { 'page[size]': 3 });
    expect(body.data.map(({ relationships }) => relationships.customer.data?.id)).toEqual(['2', undefined, '1']);
    expect(text).not.toMatch(/Carl|calm|FR76/);
    const chart = await support.post('/stats/customers', {
      type: 'Value',
      aggregator: 'Sum',
      aggregateFieldName: 'balance',
    });
    expect(chart.body.data.attributes.value).toEqual({ countCurrent: 2 });
  });

  test('what it may not see cannot be filtered, sorted, searched or charted', async () => {
    const pie = (groupByFieldName) =>
      support.post('/stats/customers', { type: 'Pie', aggregator: 'Count', groupByFieldName });
    const answers = [
      await support.get('/customers', { filters: { field: 'risk', operator: 'equal', value: 'calm' } }),
      await support.get('/customers', { filters: { field: 'iban', operator: 'starts_with', value: 'FR' } }),
      await support.get('/orders/count', { filters: { field: 'customer:risk', operator: 'present' } }),
      await support.get('/customers', { sort: 'iban' }),
      await support.get('/customers', { sort: 'manager.name' }),
      await pie('risk'),
      await pie('iban'),
      await support.get('/managers'),
      await support.get('/backroom_audit_events'),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 400, 400, 400, 400, 404, 404]);
    expect(await support.ids('/customers', { search: 'volatile' })).toEqual([]);
    expect(await bridge.boss.ids('/customers', { search: 'volatile' })).toEqual(['1']);
  });

  test('a segment whose rule reads a hidden field does not open', async () => {
    const filter_group = and(where('risk', 'eq', 'volatile'));
    await bridge.api.post('/api/segments', { name: 'risky', resource: 'customers', filter_group });
    await until(async () => (await bridge.boss.get('/customers', { segment: 'risky' })).status === 200);
    expect((await support.get('/customers', { segment: 'risky' })).status).toBe(400);
    expect((await support.delete('/customers', selectAll({ segment: 'risky' }))).status).toBe(400);
  });

  test('reads are in the audit log, under the user’s own name', async () => {
    await analyst.ids('/customers');
    const events = await bridge.events(`action = 'record.list' AND actor = 'ana@bank.test'`);
    expect(events).toMatchObject([
      { actor_role: 'analyst', resource: 'customers', keys: ['1', '2'], address: '127.0.0.1' },
    ]);
  });
});

describe('what a role changes', () => {
  const save = (user, id, attributes) => user.put(`/customers/${id}`, { data: { id, type: 'customers', attributes } });

  test('a form that comes back whole leaves hidden and masked values as they are', async () => {
    const { attributes } = (await support.get('/customers/1')).body.data;
    expect((await save(support, '1', { ...attributes, balance: -6 })).status).toBe(200);
    expect(await bridge.db.query('SELECT iban, risk, balance FROM customers WHERE id = 1')).toEqual([
      { iban: 'FR7630006000011234567894821', risk: 'volatile', balance: -6 },
    ]);
    await save(support, '1', { balance: -5 });
  });

  test('rights, hidden fields and the scope all hold', async () => {
    const before = await bridge.db.query('SELECT * FROM customers ORDER BY id');
    const answers = [
      await save(analyst, '2', { name: 'x' }),
      await save(support, '2', { risk: 'x' }),
      await save(support, '3', { name: 'x' }),
      await save(support, '2', { country: 'DE' }),
      await support.post('/customers', { data: { type: 'customers', attributes: { id: 9, country: 'FR' } } }),
      await support.delete('/orders', selectAll()),
    ];
    expect(answers.map(({ status }) => status)).toEqual([403, 400, 404, 403, 403, 403]);
    await support.delete('/customers/3');
    expect(await bridge.db.query('SELECT * FROM customers ORDER BY id')).toEqual(before);
  });
});

describe('CSV', () => {
  const file = (user, path, name, fields) =>
    user.get(path, { header: fields, filename: 'out', [`fields[${name}]`]: fields });

  test.each(['/orders.csv', '/ORDERS.CSV/', '/customers/1/relationships/orders.csv'])(
    '%s needs the right to export',
    async (path) => {
      const answer = await file(support, path, 'orders', 'id');
      expect(refusal(answer)).toEqual([403, expect.stringMatching(/`export`/)]);
      expect(answer.headers.get('content-disposition')).toBeNull();
    },
  );

  test('it is scoped, masked, safe in a spreadsheet and on record', async () => {
    const { text } = await file(analyst, '/customers.csv', 'customers', 'id,name,iban,risk,balance');
    expect(parse(text).slice(1)).toEqual([
      ['1', "'=1+1", '•••• 4821', '', '-5'],
      ['2', 'Bea', '', '', '7'],
    ]);
    const events = () => bridge.events(`action LIKE 'export%' AND resource = 'customers'`);
    await until(async () => (await events()).length === 2);
    expect(await events()).toMatchObject([
      { action: 'export.start', actor: 'ana@bank.test', details: { columns: ['id', 'name', 'iban', 'balance'] } },
      { action: 'export', details: { outcome: 'completed', rows: 2 } },
    ]);
  });

  test('a file of several chunks holds each row once, and an empty one its header', async () => {
    const { text } = await file(analyst, '/orders.csv', 'orders', 'id');
    expect(parse(text).slice(1).flat()).toEqual(Array.from({ length: 2000 }, (_, index) => String(index + 1)));
    expect((await file(analyst, '/customers/9/relationships/orders.csv', 'orders', 'id')).text).toBe('id\n');
  });

  test('a failure halfway is a failed download, never a short file', async () => {
    await expect(file(bridge.boss, '/brittle.csv', 'brittle', 'id,fragile')).rejects.toThrow();
    await until(async () => (await bridge.events(`action = 'export' AND details->>'outcome' = 'failed'`)).length === 1);
  });
});
