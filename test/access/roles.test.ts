import { jest } from '@jest/globals';
import { Home } from '../../src/db/home.js';
import { render } from '../../src/db/sql.js';
import { and, queryObject, where } from '../../src/index.js';
import { Gate } from '../../src/modules/core/access/gate.js';
import { mayApprove, mayRun } from '../../src/modules/core/access/rights.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { recordLog } from '../nest/recorded-log.js';
import { client, startBackroom } from '../support/app.js';

const IBAN = 'FR7630006000011234567894821';
const SQL = `
  CREATE TABLE customers (id int PRIMARY KEY, name text, region text, tax_id text UNIQUE, iban text, salary int);
  CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers, amount int);
  CREATE TABLE filings (id int PRIMARY KEY, payer text REFERENCES customers (tax_id));
  CREATE TABLE logins (session_token text PRIMARY KEY, password_hash text, "apiKey" text, reset_token uuid,
    token_count int, token_type text, invite_token text, pin text);
  CREATE TABLE drifting (id int PRIMARY KEY, zone text, wage int);
  CREATE VIEW totals AS SELECT sum(amount) FROM orders;
  INSERT INTO customers VALUES (1, 'Ada', 'north', 'zebra', '${IBAN}', 100), (2, 'Bo', 'south', 'yak', NULL, 200);
  INSERT INTO orders VALUES (1, 1, 10), (2, 2, 20);
  INSERT INTO filings VALUES (1, 'zebra');
  INSERT INTO logins VALUES ('k', 'h', 'a', NULL, 1, 'bearer', 'i', '1234');
  INSERT INTO drifting VALUES (1, 'a', 5)`;

const wellPaid = queryObject({ name: 'well-paid', build: (builder, row) => builder.where(`${row}.salary > 150`) });
const resources = [
  { table: 'logins', fields: { invite_token: { secret: false }, pin: { secret: true } } },
  {
    table: 'customers',
    computed: { whole: { type: 'json', sql: (row) => `to_jsonb(${row})` } },
    virtual: { well_paid: { when: wellPaid } },
    segments: [{ name: 'well-paid', filter: wellPaid, sharedWith: ['tried'] }],
  },
];
const READ = { can: ['read'] };
const roles = [{ name: 'coded', permissions: { orders: READ } }];
let backroom, api, user, log;

beforeAll(async () => {
  log = recordLog();
  const actions = [{ resource: 'orders', name: 'refund', run: () => {} }];
  backroom = await startBackroom({ sql: SQL, options: { resources, actions, roles, writable: true, jobs: false } });
  api = backroom.api;
  await api.post('/api/roles', { name: 'tried', permissions: {} });
  user = await backroom.as({ email: 'tried@example.com', role: 'tried', attributes: { region: 'north' } });
});
afterAll(() => backroom.stop());

async function grant(permissions) {
  expect((await api.put('/api/roles/tried', { permissions })).body).toMatchObject({ problems: [] });
}
const described = async (who = user) =>
  Object.fromEntries((await who.get('/api/resources')).body.data.map((resource) => [resource.name, resource]));
const names = (list) => list.map(({ name }) => name);
const query = async (resource, body = {}) => (await user.post(`/api/resources/${resource}/query`, body)).body;
const keys = async (resource, body?) => (await query(resource, body)).data.map(({ key }) => key);
const events = (action) =>
  backroom.db.query('SELECT * FROM backroom.audit_events WHERE action LIKE $1 ORDER BY id', [action]);

describe('managing roles', () => {
  test('a role is made, patched by entry, replaced and deleted, each with its event', async () => {
    const made = await api.post('/api/roles', { name: 'temp', permissions: { orders: READ, filings: READ } });
    expect([made.status, made.body.origin, made.body.editable]).toEqual([201, 'api', true]);
    const patched = await api.patch('/api/roles/temp', { permissions: { orders: null, customers: READ } });
    expect(patched.body.permissions).toEqual({ filings: READ, customers: READ });
    expect((await api.put('/api/roles/temp', { permissions: {} })).body.permissions).toEqual({});
    expect((await api.delete('/api/roles/temp')).status).toBe(204);
    expect((await api.get('/api/roles/temp')).body.code).toBe('unknown_role');
    const own = (await events('role.%')).filter(({ details }) => details.role === 'temp');
    expect(own.map(({ action }) => action)).toEqual(['role.create', 'role.update', 'role.update', 'role.delete']);
    expect(own[2]).toMatchObject({ actor: 'admin@example.com', before: { permissions: patched.body.permissions } });
  });

  test.each([
    [{ order: READ }, '/permissions/order', 'orders'],
    [{ orders: { can: ['reed'] } }, '/permissions/orders/can/0', 'read'],
    [{ orders: { can: ['update'] } }, '/permissions/orders/can', 'read'],
    [{ customers: { ...READ, hidden: ['name', 'salry'] } }, '/permissions/customers/hidden/1', 'salary'],
    [{ customers: { ...READ, masked: ['id'] } }, '/permissions/customers/masked/0', 'key'],
    [{ orders: { ...READ, masked: ['customer'] } }, '/permissions/orders/masked/0', 'Hide'],
    [{ '*': { ...READ, masked: ['ibann'] } }, '/permissions/*/masked/0', 'iban'],
    [
      { orders: { ...READ, scope: and(where('customer.regon', 'eq', 'x')) } },
      '/permissions/orders/scope/expressions/0/property',
      'region',
    ],
    [{ '*': { ...READ, scope: and(where('salary', 'gt', 1)) } }, '/permissions/*/scope/expressions/0/property', 'own'],
  ])('%j is refused at %s', async (permissions, pointer, hint) => {
    const { body } = await api.post('/api/roles', { name: 'bad', permissions });
    expect(body).toMatchObject({ status: 400, pointer, hint: expect.stringContaining(hint) });
  });

  test('the built-in role, a declared one and one in use stay', async () => {
    const listed = (await api.get('/api/roles')).body.data;
    expect(listed.map(({ name, origin, editable }) => [name, origin, editable])).toEqual([
      ['admin', 'built_in', false],
      ['coded', 'code', false],
      ['tried', 'api', true],
    ]);
    expect((await api.post('/api/roles', { name: 'admin', permissions: {} })).body.code).toBe('name_taken');
    expect((await api.patch('/api/roles/admin', {})).body.code).toBe('role_read_only');
    expect((await api.delete('/api/roles/coded')).body.code).toBe('role_read_only');
    expect((await api.delete('/api/roles/tried')).body.code).toBe('role_in_use');
    expect((await user.get('/api/role-names')).body.data).toEqual(['admin', 'coded', 'tried']);
  });

  test('a mistake in a declared role stops the start', async () => {
    const options = { jobs: false, roles: [{ name: 'slip', permissions: { orders: { ...READ, hidden: ['amont'] } } }] };
    await expect(startBackroom({ database: backroom.db, options })).rejects.toThrow(/slip.*amont.*Did you mean/);
  });

  test('a start that fails on a role has changed no user', async () => {
    const roles = [{ name: 'slip', permissions: { ordres: READ } }];
    const options = { jobs: false, roles, users: [{ email: 'early@example.com', role: 'slip' }] };
    await expect(startBackroom({ database: backroom.db, options })).rejects.toThrow('The roles are not valid.');
    expect(await backroom.db.query(`SELECT FROM backroom.users WHERE email = 'early@example.com'`)).toEqual([]);
  });

  test('a change counts at once on another instance', async () => {
    const other = await startBackroom({ database: backroom.db, options: { jobs: false } });
    try {
      const status = async () => (await client(other.url, user.token).get('/api/resources/orders')).status;
      await grant({ orders: READ });
      expect(await status()).toBe(200);
      await grant({});
      expect(await status()).toBe(404);
    } finally {
      await other.stop();
    }
  });
});

test('one statement finds the token, the user and the role', async () => {
  await grant({ orders: READ });
  await backroom.db.query('UPDATE backroom.tokens SET last_used_at = now()');
  const spies = ['query', 'frequent'].map((method: any) => jest.spyOn(backroom.app.get(Home), method));
  expect(await keys('orders')).toEqual(['1', '2']);
  const statements = spies.flatMap((spy) => spy.mock.calls).map(([statement]: any) => render(statement).text);
  for (const spy of spies) spy.mockRestore();
  expect(statements.filter((text) => /backroom\.(tokens|users|roles)/.test(text))).toHaveLength(1);
});

test('running an action and approving one are separate rights', async () => {
  await grant({ orders: { ...READ, actions: ['refund'] }, customers: { ...READ, approve: ['*'] } });
  const caller = (await user.get('/api/auth/me')).body;
  const allowed = await backroom.app.get(Gate).enter({ caller, signal: new AbortController().signal }, (visit) =>
    ['orders', 'customers'].map((name) => {
      const resource = visit.context.catalog.resources.get(name);
      return [mayRun, mayApprove].map((may) => ['refund', 'close'].filter((action) => may(visit, resource, action)));
    }),
  );
  expect(allowed).toEqual([
    [['refund'], []],
    [[], ['refund', 'close']],
  ]);
});

describe('what a role sees', () => {
  test('a segment reads beyond the scope of a role only when it is shared with that role', async () => {
    await grant({ orders: READ, customers: { ...READ, scope: and(where('region', 'eq', 'north')) } });
    await api.post('/api/segments', {
      name: 'named',
      resource: 'orders',
      filter_group: and(where('customer', 'exist')),
    });
    expect(await keys('orders', { segment: 'named' })).toEqual(['1']);
    await api.patch('/api/segments/named', { shared_with: ['tried'] });
    expect(await keys('orders', { segment: 'named' })).toEqual(['1', '2']);
    await api.delete('/api/segments/named');
  });

  test('`*` covers every resource but the audit log, and gives way to a named entry', async () => {
    await grant({ '*': { can: ['read', 'update'] }, orders: { can: [] }, filings: READ });
    const seen = await described();
    expect(Object.keys(seen).sort()).toEqual(['customers', 'drifting', 'filings', 'logins', 'totals']);
    expect([seen.customers.can, seen.filings.can, seen.totals.can]).toEqual([['read', 'update'], ['read'], ['read']]);
    await grant({ '*': READ, 'backroom.audit_events': READ });
    expect(await described()).toHaveProperty(['backroom.audit_events']);
  });

  test.each(['zebra', 'nothing'])('a path into an unreadable resource is refused anywhere (%s)', async (value) => {
    await grant({ orders: READ });
    const property = 'customer.tax_id';
    const filter_group = and(where(property, 'eq', value));
    for (const body of [{ filter_group }, { sort: { property } }, { fields: [property] }]) {
      expect(await query('orders', body)).toMatchObject({ status: 400, code: 'unknown_property' });
    }
    expect((await user.post('/api/resources/orders/count', { filter_group })).status).toBe(400);
    expect((await user.get(`/api/resources/orders?${property}=${value}`)).status).toBe(400);
    expect((await user.post('/api/views', { name: 'v', resource: 'orders', query: { filter_group } })).status).toBe(
      400,
    );
  });

  test('a term that occurs only in a hidden column is like one that occurs nowhere', async () => {
    await grant({ customers: READ });
    expect(await keys('customers', { search: 'zebra' })).toEqual(['1']);
    await grant({ customers: { ...READ, hidden: ['tax_id'] } });
    expect(await query('customers', { search: 'zebra' })).toEqual(await query('customers', { search: 'nowhere' }));
  });

  test('a change to a hidden field is neither shown in history nor found in the audit log', async () => {
    await grant({ customers: { ...READ, hidden: ['salary'] }, 'backroom.audit_events': READ });
    const [before, after] = [
      { name: 'Ida', salary: 987_001 },
      { name: 'Ada', salary: 987_002 },
    ];
    await backroom.app
      .get(AuditLog)
      .recordNow({}, { action: 'record.update', resource: 'customers', keys: ['1'], before, after });
    const history = await user.get('/api/resources/customers/records/1/history');
    expect(history.text).toContain('Ida');
    expect(history.text).not.toMatch(/salary|98700/);
    const search = { filter_group: and(where('after.salary', 'eq', 987_002)) };
    expect((await api.post('/api/resources/backroom.audit_events/query', search)).body.data).toHaveLength(1);
    expect(await keys('backroom.audit_events', search)).toEqual([]);
  });

  test('a scope reads the attributes of the user, holds through relations, and needs the attribute', async () => {
    const scoped = (attribute) => ({ ...READ, scope: and(where('region', 'not_eq', { user: attribute })) });
    await grant({ orders: READ, customers: scoped('region') });
    expect(await keys('customers')).toEqual(['2']);
    const linked = await query('orders', { fields: ['customer.name'] });
    expect(linked.data.map(({ values }) => values['customer.name'])).toEqual([null, 'Bo']);
    await grant({ customers: scoped('unset') });
    expect(await keys('customers')).toEqual([]);
  });

  test('an attribute of the wrong type matches nothing, and names no hidden field', async () => {
    await grant({ customers: { ...READ, hidden: ['salary'], scope: and(where('salary', 'eq', { user: 'region' })) } });
    expect(await keys('customers')).toEqual([]);
  });

  test.each(['hidden', 'masked'])('a %s foreign key takes its relations with it, both ways', async (list) => {
    await grant({ customers: READ, orders: { ...READ, [list]: ['customer_id'] } });
    const { customers, orders } = await described();
    expect([customers.relations, orders.relations]).toEqual([[], []]);
  });

  test('a foreign key to a hidden column is hidden too', async () => {
    await grant({ customers: { ...READ, hidden: ['tax_id'] }, filings: READ });
    expect((await query('filings')).data).toEqual([{ key: '1', values: { id: 1 } }]);
  });

  test('SQL from the code that reads a hidden column is hidden with it, even in a shared segment', async () => {
    const offered = async () => [
      ...names((await described()).customers.fields).slice(-2),
      ...names((await user.get('/api/segments')).body.data),
    ];
    await grant({ customers: READ });
    expect(await offered()).toEqual(['whole', 'well_paid', 'well-paid']);
    await grant({ customers: { ...READ, hidden: ['salary'] } });
    expect(await offered()).toEqual(['tax_id', 'iban']);
  });

  test('a role that no longer fits the schema fails closed, and tells administrators why', async () => {
    await grant({ drifting: { ...READ, hidden: ['wage'], scope: and(where('zone', 'eq', 'a')) } });
    expect(await keys('drifting')).toEqual(['1']);
    await backroom.db.query('ALTER TABLE drifting RENAME zone TO area');
    expect(await keys('drifting')).toEqual([]);
    await backroom.db.query('ALTER TABLE drifting RENAME area TO zone; ALTER TABLE drifting RENAME wage TO pay');
    const { problems } = (await api.get('/api/roles/tried')).body;
    expect(problems).toEqual([{ pointer: '/permissions/drifting/hidden/0', detail: expect.stringContaining('wage') }]);
    expect((await query('drifting')).code).toBe('unknown_resource');
  });

  test('columns named like secrets are hidden from everyone, and logged, until configured otherwise', async () => {
    const { logins } = await described(api);
    expect(names(logins.fields)).toEqual(['session_token', 'token_count', 'token_type', 'invite_token']);
    expect(log.lines.join('\n')).toMatch(/`password_hash` looks like a secret[^]*`apiKey`[^]*`reset_token`/);
    await grant({ logins: { ...READ, hidden: ['password_hash'] } });
  });
});

describe('masks', () => {
  const reveal = (key, body = {}) =>
    user.post(`/api/resources/customers/records/${key}/reveal`, { field: 'iban', reason: 'A call', ...body });
  const masked = { masked: ['iban'], hidden: ['salary'], scope: and(where('region', 'eq', 'north')) };

  test('a masked field shows a stub and allows `eq` alone', async () => {
    await grant({ customers: { ...READ, ...masked } });
    const found = await query('customers', { fields: ['iban'], filter_group: and(where('iban', 'eq', IBAN)) });
    expect(found.data).toEqual([{ key: '1', values: { iban: '•••• 4821' } }]);
    const partial = await query('customers', { filter_group: and(where('iban', 'starts_with', 'FR')) });
    expect(partial.code).toBe('invalid_operator');
    expect((await reveal(1)).status).toBe(403);
  });

  test('a reveal needs a reason, a row in scope and a field that exists, and is logged', async () => {
    await grant({ customers: { can: ['read', 'reveal'], ...masked } });
    expect((await reveal(1, { reason: '  ' })).body.pointer).toBe('/reason');
    expect([(await reveal(2)).status, (await reveal('x')).status]).toEqual([404, 404]);
    expect((await reveal(1, { field: 'salary' })).body.code).toBe('unknown_property');
    expect((await reveal(1)).body).toEqual({ value: IBAN });
    const logged = await events('record.reveal');
    expect(logged).toMatchObject([{ actor: 'tried@example.com', keys: ['1'], reason: 'A call' }]);
    expect(JSON.stringify(logged)).not.toContain(IBAN);
  });

  test('a reveal that cannot be logged shows nothing', async () => {
    await backroom.db.query(`ALTER TABLE backroom.audit_events ADD CHECK (reason <> 'Unloggable')`);
    const { status, text } = await reveal(1, { reason: 'Unloggable' });
    expect([status, text.includes(IBAN)]).toEqual([500, false]);
  });
});
