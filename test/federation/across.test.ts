import { Sources } from '../../src/db/source.js';
import { defineResource, memoryStore } from '../../src/index.js';
import { and, bothWays, by, filter, reader, where } from '../query/kit.js';
import { recordLog } from '../nest/recorded-log.js';
import { createSource, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';

const LIMIT = 50;
const UUID = '7777777a-0000-4000-8000-111111111111';

// Ticket n is customer n's, and every tenth customer is blocked. The main database has other customers of its own.
const MAIN = `
  CREATE EXTENSION citext;
  CREATE TABLE customers (id integer PRIMARY KEY, name text); INSERT INTO customers VALUES (1, 'Wrong database');
  CREATE TABLE tickets (id integer PRIMARY KEY, subject text, customer_id integer, plan text);
  INSERT INTO tickets SELECT n, 'Ticket ' || n, n, (ARRAY['free', 'pro', 'gone'])[n % 3 + 1] FROM generate_series(1, 400) n;
  INSERT INTO tickets VALUES (401, 'Nobody', NULL, NULL), (402, 'Lost', 999, NULL);
  CREATE VIEW ticket_log AS SELECT subject, customer_id FROM tickets;
  CREATE TABLE links (id integer PRIMARY KEY, code text, big bigint, mail citext, part integer);
  INSERT INTO links VALUES (1, '1', 1, 'ADA@x.org', 1), (2, '01', 9007199254740993, 'bo@x.org', 2),
    (3, 'abc', 2, NULL, NULL), (4, '${UUID}', NULL, 'cy@x.org', 2), (5, '2', 2, 'Bo@x.org', 1);`;
const CRM = `
  CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext;
  CREATE TABLE customers (id integer PRIMARY KEY, name text, blocked boolean, iban text, risk text, essay text);
  INSERT INTO customers SELECT n, 'Customer ' || n, n % 10 = 0, 'DE0000000000' || 1000 + n, 's' FROM generate_series(1, 400) n;
  UPDATE customers SET essay = repeat('x', 30000) WHERE id = 1;
  CREATE TABLE plan_customers (plan text, customer_id integer); INSERT INTO plan_customers VALUES ('pro', 7), ('free', 8);
  CREATE TABLE things (id integer PRIMARY KEY, reference uuid, mail ext.citext, plain text, part bigint, code varchar(9));
  INSERT INTO things VALUES (1, NULL, 'ada@X.org', 'ada@x.org', 1, '1'), (2, '${UUID}', 'BO@x.org', 'bo@x.org', 2, '2');`;

const one = (target, on) => ({ kind: 'one', target, on });
const LINKS = {
  text_to_integer: [{ code: 'id' }, { 1: 1, 5: 2 }],
  text_to_uuid: [{ code: 'reference' }, { 4: 2 }],
  bigint_to_integer: [{ big: 'id' }, { 1: 1, 3: 2, 5: 2 }],
  integer_to_text: [{ part: 'code' }, { 1: 1, 2: 2, 4: 2, 5: 1 }],
  citext_to_citext: [{ mail: 'mail' }, { 1: 1, 2: 2, 5: 2 }],
  citext_to_text: [{ mail: 'plain' }, { 2: 2 }],
  two_columns: [{ part: 'part', code: 'code' }, { 1: 1 }],
  two_columns_with_citext: [
    { part: 'part', mail: 'mail' },
    { 1: 1, 2: 2 },
  ],
};

const plans = memoryStore({
  key: ['code'],
  fields: { code: 'text', price: 'integer' },
  rows: [
    { code: 'free', price: 0 },
    { code: 'pro', price: 30 },
  ],
});
const customer = one('crm:customers', { customer_id: 'id' });
const resources = [
  {
    table: 'tickets',
    searchable: ['subject', 'customer.name'],
    relations: { customer, on_plan: one('plans', { plan: 'code' }) },
    virtual: { risky: { when: where('customer.blocked', 'eq', true) } },
  },
  { table: 'ticket_log', relations: { customer } },
  { table: 'crm:customers', relations: { tickets: { kind: 'many', target: 'tickets', on: { id: 'customer_id' } } } },
  {
    table: 'links',
    relations: {
      ...Object.fromEntries(Object.entries(LINKS).map(([name, [on]]) => [name, one('crm:things', on)])),
      first: one('crm:customers', { part: 'id' }),
    },
  },
  defineResource(plans, {
    name: 'plans',
    relations: {
      fans: {
        kind: 'many',
        target: 'crm:customers',
        on: { code: 'plan' },
        through: { table: 'crm:plan_customers', on: { customer_id: 'id' } },
      },
    },
  } as any),
];

recordLog();

let backroom, crm, proxy;
const admin = reader(() => backroom.api);
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const OPEN = range(1, 400).filter((id) => id % 10 > 0);
const NOT_BLOCKED = filter('customer.blocked', 'eq', false);
const REFUSAL = { status: 400, code: 'limit_exceeded', limit: 'keysAcross', hint: expect.stringContaining('segment') };

beforeAll(async () => {
  crm = await createSource(CRM);
  proxy = await proxyTo(crm.url);
  const limits = { keysAcross: LIMIT, pageBytes: 50_000 };
  const options = { resources, sources: { crm: { url: proxy.url } }, limits, jobs: false };
  backroom = await startBackroom({ sql: MAIN, options });
});
afterAll(async () => {
  await backroom?.stop();
  await proxy?.close();
  await crm?.drop();
});

/** Runs `work`, and calls `before` ahead of each statement that it sends to a source. */
async function watching(before, work) {
  const { all } = backroom.app.get(Sources);
  for (const source of all) {
    const { readText } = Object.getPrototypeOf(source);
    source.readText = async (...given) => {
      await before(source.traits.name);
      return readText.apply(source, given);
    };
  }
  try {
    return await work();
  } finally {
    for (const source of all) delete source.readText;
  }
}

async function tripsOf(work) {
  const trips = [];
  await watching((name) => trips.push(name), work);
  return trips.join(' ');
}

async function asRole(name, permissions) {
  expect((await backroom.api.post('/api/roles', { name, permissions })).status).toBe(201);
  const api = await backroom.as({ email: `${name}@example.com`, role: name });
  return { ...reader(() => api), api };
}

describe('round trips', () => {
  test('a page costs one query for each relation that it shows', async () => {
    const fields = ['id', 'customer', 'customer.iban', 'on_plan.price'];
    const query = { ...by('id', 'desc'), fields, pagination: { per_page: 100 } };
    expect(await tripsOf(() => admin.rows('tickets', query))).toBe('main crm');
    expect((await admin.rows('tickets', query)).slice(0, 3)).toEqual([
      { id: 402, customer: null, 'customer.iban': null, 'on_plan.price': null },
      { id: 401, customer: null, 'customer.iban': null, 'on_plan.price': null },
      {
        id: 400,
        customer: { key: '400', label: 'Customer 400' },
        'customer.iban': 'DE00000000001400',
        'on_plan.price': 30,
      },
    ]);
  });

  test('a far side with few matches is asked first, and once', async () => {
    const query = { ...filter('customer.blocked', 'eq', true), fields: ['id'] };
    expect(await tripsOf(() => admin.rows('tickets', query))).toBe('crm main');
    expect(await tripsOf(() => admin.count('tickets', query))).toBe('crm main');
  });

  test('a far side with many matches is asked about one batch of the near side', async () => {
    const query = { ...NOT_BLOCKED, fields: ['id'] };
    expect(await tripsOf(() => admin.rows('tickets', query))).toBe('crm main main crm main main');
  });

  test('a plan that does not cross is one statement', async () => {
    expect(await tripsOf(() => admin.rows('tickets', { fields: ['subject'] }))).toBe('main');
  });
});

describe('with more rows on both sides than may cross', () => {
  test('pages are whole, by cursor and by number', async () => {
    expect(await admin.walk('tickets', { ...NOT_BLOCKED, ...by('id') }, 70)).toEqual(bothWays(OPEN));
    expect(await admin.ids('tickets', { ...NOT_BLOCKED, pagination: { page: 3, per_page: 9 } })).toEqual(range(21, 29));
  });

  test('an export is whole', async () => {
    const query = { ...NOT_BLOCKED, ...by('id'), fields: ['id', 'customer.name'] };
    const { text } = await backroom.api.post('/api/resources/tickets/export', query);
    expect(text.trim().split('\r\n').slice(1)).toEqual(OPEN.map((id) => `${id},Customer ${id}`));
  });

  test('a count, a chart, a far sort and a page that is too far on are refused', async () => {
    expect(await admin.count('tickets', NOT_BLOCKED)).toMatchObject(REFUSAL);
    const chart = { group_by: [{ property: 'customer.blocked' }] };
    expect((await backroom.api.post('/api/resources/tickets/aggregate', chart)).body).toMatchObject(REFUSAL);
    expect((await admin.ask('tickets', by('customer.name'))).body).toMatchObject(REFUSAL);
    const late = { ...filter('customer.id', 'gt', 300), ...by('id') };
    expect((await admin.ask('tickets', late)).body).toMatchObject(REFUSAL);
    expect((await admin.ask('ticket_log', NOT_BLOCKED)).body).toMatchObject(REFUSAL);
  });

  test('each is answered once the near side is narrowed', async () => {
    const filter_group = and(where('id', 'lte', 20), where('customer.blocked', 'eq', false));
    expect(await admin.count('tickets', { filter_group })).toEqual({ count: 18, accuracy: 'exact' });
    const sorted = await admin.ids('tickets', { filter_group, ...by('customer.name', 'desc') });
    expect(sorted.slice(0, 3)).toEqual([9, 8, 7]);
    const log = and(where('customer_id', 'between', 9, 11), where('customer.blocked', 'eq', false));
    expect(
      await admin.rows('ticket_log', { filter_group: log, fields: ['customer.id'], ...by('customer_id') }),
    ).toEqual([{ 'customer.id': 9 }, { 'customer.id': 11 }]);
  });

  test('a search, a related list and the neighbours go through the relation', async () => {
    expect(await admin.ids('tickets', { search: 'customer 377' })).toEqual([377]);
    const [{ filter_group }] = (await backroom.api.get('/api/resources/crm:customers/records/7/related')).body.data;
    expect(await admin.ids('tickets', { filter_group })).toEqual([7]);
    const query = { ...NOT_BLOCKED, ...by('id') };
    const { body } = await backroom.api.post('/api/resources/tickets/records/209/neighbours', query);
    expect([body.previous.key, body.next.key]).toEqual(['208', '211']);
  });

  test('a query is explained by what its own database runs', async () => {
    const query = { ...NOT_BLOCKED, ...by('customer.name'), fields: ['customer'] };
    const { status, body } = await backroom.api.post('/api/insights/explain', { resource: 'tickets', query });
    expect([status, body.sql.includes('customers')]).toEqual([200, false]);
    expect(body.notes.join()).toContain('another database or store');
  });
});

describe('a role', () => {
  const unblocked = and(where('customer.blocked', 'not_eq', true));
  let agent;
  beforeAll(async () => {
    const tickets = {
      can: ['read', 'reveal', 'export'],
      scope: and(...unblocked.expressions, where('customer', 'exist')),
    };
    agent = await asRole('agent', { tickets });
  });

  test('has its scope through a far side that it cannot read, however large', async () => {
    expect(await agent.ids('tickets')).toEqual(OPEN.slice(0, 25));
    const status = async (path) => (await agent.api.get(`/api/resources/tickets/records/${path}`)).status;
    for (const part of ['', '/history', '/segments', '/related'])
      expect([part, await status(`399${part}`), await status(`400${part}`)]).toEqual([part, 200, 404]);
    const reveal = (key) =>
      agent.api.post(`/api/resources/tickets/records/${key}/reveal`, { field: 'subject', reason: 'A call' });
    expect([(await reveal(399)).status, (await reveal(400)).status]).toEqual([200, 404]);
    const found = async (text) => JSON.stringify((await agent.api.post('/api/search', { text })).body.data);
    expect(await found('Ticket 399')).toContain('Ticket 399');
    expect(await found('Ticket 400')).not.toContain('Ticket 400');
  });

  test('finds only its own records by a list of values', async () => {
    const path = '/api/resources/tickets/segment-from-list?field=subject&dry_run=true';
    const { body } = await agent.api.post(path, 'Ticket 399\nTicket 400', { 'content-type': 'text/csv' });
    expect(body).toMatchObject({ matched: 1 });
  });

  test('learns nothing of that side from a refusal', async () => {
    const refusal = await agent.count('tickets');
    expect(refusal).toMatchObject(REFUSAL);
    expect(JSON.stringify(refusal)).not.toMatch(/customer|crm|blocked/);
  });

  test('does not see a row whose link changes to a forbidden one while it is asked about', async () => {
    const wary = await asRole('wary', { tickets: { can: ['read'], scope: unblocked } });
    const move = (id) => backroom.db.query(`UPDATE tickets SET customer_id = ${id} WHERE id = 5`);
    const open = () => wary.api.get('/api/resources/tickets/records/5?fields=subject');
    const { status } = await watching((name) => name === 'crm' && move(10), open).finally(() => move(5));
    expect([status, (await open()).status]).toEqual([404, 200]);
  });

  test('sees the far side through its own scope, masks and hidden fields', async () => {
    const customers = { can: ['read'], scope: and(where('id', 'lte', 2)), masked: ['iban'], hidden: ['risk'] };
    const clerk = await asRole('clerk', { tickets: { can: ['read'] }, 'crm:customers': customers });
    const rows = await clerk.rows('tickets', { ...by('id'), fields: ['customer.iban'], pagination: { per_page: 3 } });
    expect(rows.map((row) => row['customer.iban'])).toEqual(['•••• 1001', '•••• 1002', null]);
    expect(await clerk.ids('tickets', filter('customer.name', 'contains', 'customer'))).toEqual([1, 2]);
    expect((await clerk.ids('tickets', by('customer.name'))).slice(0, 3)).toEqual([1, 2, 3]);
    expect((await clerk.ask('tickets', filter('customer.risk', 'exist'))).body.code).toBe('unknown_property');
  });
});

describe('a link', () => {
  test.each(Object.entries(LINKS))('%s matches the same rows from either side', async (name, [, pairs]) => {
    const linked = Object.keys(pairs).map(Number);
    const others = range(1, 5).filter((id) => !linked.includes(id));
    const shown = await admin.rows('links', { ...by('id'), fields: [`${name}.id`] });
    expect(shown.map((row) => row[`${name}.id`])).toEqual(range(1, 5).map((id) => pairs[id] ?? null));
    const byFar = linked.toSorted((a, b) => pairs[a] - pairs[b] || a - b);
    expect(await admin.ids('links', by(`${name}.id`))).toEqual([...byFar, ...others]);
    for (const [operator, ids] of Object.entries({ exist: linked, not_exist: others })) {
      expect(await admin.ids('links', filter(name, operator))).toEqual(ids);
      // With keys given, the near side is asked first.
      const query = { ...filter(name, operator), ...by('id'), fields: ['id'], keys: range(1, 5).map(String) };
      const { text } = await backroom.api.post('/api/resources/links/export', query);
      expect(text.trim().split('\r\n').slice(1).map(Number)).toEqual(ids);
    }
  });

  test('leads from a table to a custom store, and from that through a join table', async () => {
    expect((await admin.count('tickets', filter('on_plan.price', 'gt', 0))).count).toBe(134);
    expect((await admin.ids('tickets', by('on_plan.price'))).slice(0, 2)).toEqual([3, 6]);
    const chart = {
      group_by: [{ property: 'on_plan.code' }],
      measures: [{ function: 'sum', property: 'on_plan.price' }],
    };
    const { data } = (await backroom.api.post('/api/resources/tickets/aggregate', chart)).body;
    expect(data.map(({ group, values }) => [...group, ...values])).toEqual([
      ['free', '0'],
      ['pro', '4020'],
      [null, null],
    ]);
    const fans = filter('fans', 'some', and(where('name', 'eq', 'Customer 7')));
    expect(await admin.rows('plans', { ...fans, fields: ['code'] })).toEqual([{ code: 'pro' }]);
  });
});

test('a far value that many rows repeat counts against the size of the page each time', async () => {
  const { body } = await admin.ask('links', { fields: ['id', 'first.essay'] });
  expect(body).toMatchObject({ limit: 'pageBytes', field: 'first.essay' });
});

describe('while the far source is down', () => {
  beforeAll(() => proxy.refuse());
  afterAll(async () => {
    proxy.restore();
    await until(async () => (await admin.ask('crm:customers', { fields: [] })).status === 200);
  });

  test('a page and a record leave its values out, and name it', async () => {
    const { data, meta } = await admin.page('tickets', { ...by('id'), fields: ['id', 'customer', 'risky'] });
    expect([data[0].values, meta.unavailable_sources]).toEqual([{ id: 1 }, ['crm']]);
    expect((await backroom.api.get('/api/resources/tickets/records/1')).body).toEqual({
      key: '1',
      values: { id: 1, subject: 'Ticket 1', customer_id: 1, plan: 'pro' },
      unavailable_sources: ['crm'],
    });
  });

  test('a filter, a sort and an export fail with its error', async () => {
    const failure = { status: 503, code: 'source_unavailable', source: 'crm' };
    for (const query of [filter('customer', 'not_exist'), by('customer.name')])
      expect((await admin.ask('tickets', query)).body).toMatchObject(failure);
    const exported = await backroom.api.post('/api/resources/tickets/export', { fields: ['customer'] });
    expect(exported.body).toMatchObject(failure);
  });
});
