import { Home } from '../../src/db/home.js';
import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { ChainKey } from '../../src/modules/core/audit/chain-key.js';
import { readEvents } from '../../src/modules/core/audit/event-table.js';
import { createHome, startBackroom } from '../support/app.js';
import { countingProxy } from './round-trips.js';
import { SIDE_TABLES, WIDE_OPTIONS, WIDE_SCHEMA } from './wide-schema.js';

const LAST = `side_${SIDE_TABLES}`;
const QUEUE = { segment: 'new' };
const READ = { can: ['read'] };

let db, proxy, backroom, api;
beforeAll(async () => {
  db = await createHome();
  await db.query(WIDE_SCHEMA);
  proxy = await countingProxy(db.url);
  const building = await startBackroom({ database: db, options: WIDE_OPTIONS });
  for (const name of ['new', 'called']) await building.api.post(`/api/segments/${name}/refresh?wait=true`);
  await building.stop();
  // With no jobs, all that crosses the proxy is the requests' own.
  backroom = await startBackroom({ database: db, options: { ...WIDE_OPTIONS, databaseUrl: proxy.url, jobs: false } });
  ({ api } = backroom);
}, 60_000);
afterAll(async () => {
  await backroom.stop();
  await proxy.close();
  await db.drop();
});

const record = (key) => `/api/resources/customers/records/${key}`;
const screen = async (key, body = {}, as = api) => (await as.post(`${record(key)}/screen`, body)).body;
const listsOf = ({ lists = [] }) => Object.fromEntries(lists.map((list) => [list.relation, list]));
const countsOf = ({ related }) => Object.fromEntries(related.map(({ relation, count }) => [relation, count]));
const exactly = (count) => ({ count, accuracy: 'exact' });

async function eventsOf({ headers }) {
  await backroom.app.get(AuditLog).flush();
  return db.query(`SELECT action, resource, keys, related, details FROM backroom.audit_events
    WHERE request_id = '${headers.get('x-request-id')}' ORDER BY id`);
}

async function withRole(name, permissions) {
  expect((await api.post('/api/roles', { name, permissions })).status).toBe(201);
  return backroom.as({ email: `${name}@example.com`, role: name });
}

async function whileLocked(table, work) {
  const blocker = await db.pool.connect();
  try {
    await blocker.query(`BEGIN; LOCK TABLE ${table}`);
    return await work();
  } finally {
    await blocker.query('ROLLBACK');
    blocker.release();
  }
}

/** The lines of a streamed answer, read only as they are asked for. */
async function stream(key, signal?) {
  const headers = {
    authorization: `Bearer ${api.token}`,
    'content-type': 'application/json',
    accept: 'application/x-ndjson',
  };
  const response = await fetch(`${api.url}${record(key)}/screen`, { method: 'POST', headers, body: '{}', signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  const lines = () =>
    text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return {
    headers: response.headers,
    async until(isThere) {
      while (!lines().some(isThere)) {
        const { done, value } = await reader.read();
        if (done) throw new Error(`It ended with ${text}`);
        text += value;
      }
      return lines();
    },
  };
}

describe("a record's screen", () => {
  test('holds its values, name, actions, segments, place and related lists', async () => {
    const shown = await screen(1, { queue: QUEUE });
    expect(shown).toMatchObject({
      key: '1',
      values: { name: 'Ada', phone: null, $self: { key: '1', label: 'Ada' }, agent: { key: '1', label: 'Zoe' } },
      actions: ['welcome', 'erase'],
      segments: { data: [{ name: 'new', label: 'New customers' }] },
      queue: { listed: true, has_previous: false, has_next: true },
      approvals: [],
    });
    expect(shown.failures).toBeUndefined();
    expect(shown.related).toHaveLength(117);
    expect(countsOf(shown)).toMatchObject({
      orders: exactly(12),
      tickets: exactly(2),
      calls: exactly(0),
      [LAST]: exactly(1),
    });
    const { orders, tickets, ...others } = listsOf(shown);
    expect(orders.data.map(({ key }) => key)).toEqual(['1', '2', '3', '4', '5']);
    expect(orders.count).toEqual(exactly(12));
    expect(orders.columns.filter((name) => name.startsWith('customer'))).toEqual([]);
    expect(JSON.stringify(tickets).length).toBeLessThan(2000);
    expect(Object.values(others).flatMap(({ relation, data }) => (data.length > 0 ? relation : []))).toEqual([LAST]);
  });

  test('counts a long list in full, and leaves a large table with no index out of the count of all', async () => {
    const [cy, ed] = [await screen(3), await screen(5)];
    expect(countsOf(cy)).toMatchObject({ orders: { count: 1000, accuracy: 'at_least' }, visits: null });
    expect(listsOf(cy).orders.count).toEqual(exactly(1500));
    expect(listsOf(ed).visits.count).toEqual(exactly(6000));
  });

  test('keeps to the role: its scopes, its masks and the resources that it can read', async () => {
    const north = await withRole('north', {
      customers: { ...READ, masked: ['tax_id'] },
      orders: { ...READ, scope: and(where('region', 'eq', 'north')), hidden: ['title'] },
    });
    const shown = await screen(1, {}, north);
    expect(shown.values.tax_id).toBe('•••• 7890');
    expect(shown.actions).toEqual([]);
    expect(countsOf(shown)).toEqual({ orders: exactly(2) });
    expect(listsOf(shown).orders.data.map(({ key }) => key)).toEqual(['1', '2']);
    expect(JSON.stringify(shown)).not.toMatch(/Order \d|Zoe|ticket/);
  });

  test('steps to the next record of a queue, and says when there is none', async () => {
    const next = await screen(1, { queue: QUEUE, step: 'next' });
    expect(next).toMatchObject({ key: '2', values: { name: 'Bob' }, queue: { place: next.place, has_previous: true } });
    expect((await screen(2, { queue: { ...QUEUE, place: next.place }, step: 'previous' })).key).toBe('1');
    expect(await screen(1, { queue: QUEUE, step: 'previous' })).toEqual({ key: null, values: {} });
    expect((await screen(99)).code).toBe('unknown_record');
    expect(await screen(1, { queue: { segment: 'gone' } })).toMatchObject({ key: '1', failures: [{ part: 'queue' }] });
  });

  test('gives the record and its other lists while one is locked, and logs them if the caller leaves', async () => {
    const leaving = new AbortController();
    const answer = await whileLocked('visits', async () => {
      const lines = await stream(1, leaving.signal);
      const [first, ...rest] = await lines.until(({ lists }) => lists?.[0].relation === 'orders');
      expect(first.values.name).toBe('Ada');
      expect(countsOf(rest.find(({ related }) => related))).toMatchObject({ visits: null, [LAST]: exactly(1) });
      leaving.abort();
      return lines;
    });
    let events = [];
    while (events.length === 0) events = await eventsOf(answer);
    expect(events).toMatchObject([{ action: 'record.read', related: expect.arrayContaining(['orders/5']) }]);
  });

  test('gives its own values first while the table of a relation is locked, and the rest once that is free', async () => {
    const lines = await whileLocked('agents', () => stream(1));
    const [first, ...rest] = await lines.until(({ values }) => values?.agent);
    expect(first.values).toMatchObject({ name: 'Ada', agent_id: 1 });
    expect(first.values.agent).toBeUndefined();
    expect(rest.find(({ values }) => values).values.agent.label).toBe('Zoe');
  });

  test('ends a streamed answer with a line that says so', async () => {
    const lines = await (await stream(1)).until(({ end }) => end);
    expect(lines.at(-1)).toEqual({ end: true });
    expect(lines.flatMap(({ lists = [] }) => lists)).toHaveLength((await screen(1)).lists.length);
  });

  test('names a list that stays locked, and shows one whose column has just been dropped', async () => {
    await db.query('ALTER TABLE tickets ADD extra text');
    await api.get('/api/resources');
    await db.query('ALTER TABLE tickets DROP extra');
    const shown = await whileLocked('orders', () => screen(1));
    expect(shown.failures).toMatchObject([{ part: 'related', relation: 'orders', problem: { code: 'table_busy' } }]);
    expect(listsOf(shown).tickets.data).toHaveLength(2);
  });
});

describe('the audit log', () => {
  test('has one event for a visit, which names every other record that was shown', async () => {
    const [event, ...more] = await eventsOf(await api.post(`${record(1)}/screen`, { queue: QUEUE }));
    expect(more).toEqual([]);
    expect(event).toMatchObject({ action: 'record.read', resource: 'customers', keys: ['1'], details: null });
    const orders = [1, 2, 3, 4, 5].map((key) => `orders/${key}`);
    expect(event.related.sort()).toEqual(['agents/1', ...orders, `${LAST}/1`, 'tickets/1', 'tickets/2']);
    const found = await api.get('/api/resources/backroom.audit_events?related.includes=tickets/2');
    expect(found.body.data[0].values.keys).toEqual(['1']);
  });

  test('has one for a step, with the filter that the caller wrote, and one for a save', async () => {
    const queue = { filter_group: and(where('name', 'not_eq', 'Bob')) };
    expect(await eventsOf(await api.post(`${record(3)}/screen`, { queue, step: 'next' }))).toEqual([
      { action: 'record.read', resource: 'customers', keys: ['4'], related: null, details: { query: queue } },
    ]);
    const save = () => api.patch(record(4), { values: { fax: '1' }, screen: { queue: QUEUE } });
    expect(await eventsOf(await save())).toMatchObject([{ action: 'record.update' }]);
    // With nothing to change, it is a read.
    expect(await eventsOf(await save())).toMatchObject([{ action: 'record.read', keys: ['4'] }]);
  });

  test('signs the other records with the event, so that none can be taken out unnoticed', async () => {
    await eventsOf(await api.post(`${record(1)}/screen`, {}));
    const [{ id }] = await db.query('SELECT max(id)::text AS id FROM backroom.audit_events WHERE related IS NOT NULL');
    const key = backroom.app.get(ChainKey);
    const event = await backroom.app
      .get(Home)
      .transaction('READ ONLY', { timeoutMs: 5000, tags: {} }, async (session) => {
        const events = [];
        for await (const one of readEvents(session, [id])) events.push(one);
        return events[0];
      });
    expect(key.event(id, event)).toBe(event.signature);
    for (const related of [null, event.related.slice(1)])
      expect(key.event(id, { ...event, related })).not.toBe(event.signature);
  });

  test('shows the visit, but not the other records, to a role that reads only some resources in full', async () => {
    const auditor = await withRole('auditor', { customers: READ, 'backroom.audit_events': READ });
    const answer = await api.post(`${record(1)}/screen`, { queue: QUEUE });
    await eventsOf(answer);
    const log = '/api/resources/backroom.audit_events';
    const { body, text } = await auditor.get(`${log}?request_id=${answer.headers.get('x-request-id')}`);
    expect(body.data.map(({ values }) => values.keys)).toEqual([['1']]);
    expect(text).not.toContain('orders');
    expect((await auditor.get(`${log}?related.includes=orders/1`)).body.code).toBe('unknown_property');
  });
});

describe('a save', () => {
  test('answers with the values, actions, segments, timeline and place that it has led to', async () => {
    const { place } = (await screen(2, { queue: QUEUE })).queue;
    const change = { values: { status: 'active', phone: '555' }, screen: { queue: { ...QUEUE, place } } };
    const { body } = await api.patch(record(2), change);
    expect(body).toMatchObject({
      values: { status: 'active', $self: { label: 'Bob' } },
      actions: ['close', 'erase'],
      segments: { data: [{ name: 'called' }] },
      queue: { listed: false, place, has_next: true },
      timeline: { data: [{ kind: 'event', action: 'record.update' }] },
    });
    expect(body.related).toBeUndefined();
    expect((await api.patch(record(2), { ...change, previous: { phone: null } })).status).toBe(409);
  });
});

test('a timeline pages through notes and changes in the order of time, or through notes alone', async () => {
  const made = [];
  for (let n = 1; n <= 48; n++) {
    const isNote = n % 3 === 0 || n > 38;
    await (isNote
      ? api.post(`${record(5)}/notes`, { text: `${n}` })
      : api.patch(record(5), { values: { fax: `${n}` } }));
    made.unshift({ text: `${n}`, isNote });
  }
  await api.post('/api/resources/customers/actions/erase', { keys: ['5'] });
  const walk = async (first, search = '') => {
    const texts = first.data.flatMap((entry) => entry.text ?? entry.changes[0]?.after ?? entry.action);
    const cursor = first.meta.next_cursor;
    return cursor
      ? [...texts, ...(await walk((await api.get(`${record(5)}/timeline?cursor=${cursor}${search}`)).body, search))]
      : texts;
  };
  const { timeline, approvals } = await screen(5);
  expect(approvals).toMatchObject([{ action: 'erase' }]);
  expect(timeline.data).toHaveLength(20);
  expect(await walk(timeline)).toEqual(['approval.request', ...made.map(({ text }) => text)]);
  expect(await walk((await api.get(`${record(5)}/timeline?only=notes`)).body, '&only=notes')).toEqual(
    made.flatMap(({ text, isNote }) => (isNote ? text : [])),
  );
});

test("a page brings its count if it is a segment's, or the whole list", async () => {
  const count = async (resource, query) =>
    (await api.post(`/api/resources/${resource}/query`, { ...query, count: true })).body.meta.count;
  const [{ size }] = await db.query(`SELECT count(*)::int AS size FROM customers WHERE status = 'new'`);
  const pagination = { per_page: 1 };
  expect(await count('customers', { ...QUEUE, pagination })).toEqual(exactly(size));
  expect(await count('customers', { ...QUEUE, pagination, filter_group: and(where('id', 'gt', 1)) })).toEqual(
    exactly(size - 1),
  );
  expect(await count('tickets', {})).toEqual(exactly(2));
  expect(await count('orders', {})).toBeUndefined();
  expect((await api.post('/api/resources/tickets/query', {})).body.meta.count).toBeUndefined();
});

test("a related record's documents come with the screen, without their bytes", async () => {
  const scans = { table: 'scans', fields: { file: { format: { kind: 'file', holds: 'bytes', shown_on: ['shop'] } } } };
  const other = await startBackroom({
    sql: `CREATE TABLE shops (id int PRIMARY KEY); INSERT INTO shops VALUES (1), (2);
      CREATE TABLE scans (id int PRIMARY KEY, shop_id int REFERENCES shops, file bytea);
      INSERT INTO scans VALUES (1, 1, repeat('x', 9000)::bytea), (2, 1, NULL), (3, 2, 'y')`,
    options: { resources: [scans], jobs: false },
  });
  try {
    const { body, text } = await other.api.post('/api/resources/shops/records/1/screen', {});
    expect(body.documents).toMatchObject([{ resource: 'scans', data: [{ key: '1', cut: { file: { size: 9000 } } }] }]);
    expect(text.length).toBeLessThan(3000);
    const lent = async (last) => {
      await other.db.query(
        `INSERT INTO scans SELECT n, 2, 'z' FROM generate_series(4, ${last}) n ON CONFLICT DO NOTHING`,
      );
      return (await other.api.post('/api/resources/shops/records/2/screen', {})).body.documents[0];
    };
    expect((await lent(22)).more).toBeUndefined();
    const { data, more } = await lent(23);
    const all = await other.api.post('/api/resources/scans/count', { filter_group: more });
    expect([data.length, all.body.count]).toEqual([20, 21]);
  } finally {
    await other.stop();
  }
});

describe('round trips to PostgreSQL', () => {
  let serial = 0;
  const change = (more = {}) => api.patch(record(4), { values: { fax: `${++serial}` }, ...more });
  test.each([
    ['a record with 117 relations, in a queue', 17, () => api.post(`${record(1)}/screen`, { queue: QUEUE })],
    ['the next record', 17, () => api.post(`${record(3)}/screen`, { queue: QUEUE, step: 'next' })],
    ['a PATCH', 12, () => change()],
    ['a PATCH with its screen', 22, () => change({ screen: { queue: QUEUE } })],
    ["a segment's page and count", 3, () => api.post('/api/resources/customers/query', { ...QUEUE, count: true })],
  ])('%s takes %i at most', async (_, most, send) => {
    expect((await send()).status).toBe(200);
    await screen(4, { queue: QUEUE });
    // A connection that opens meanwhile, or the audit log's buffer, adds trips that are not the request's. None takes any away.
    let trips = await proxy.tripsOf(send);
    for (let tries = 1; tries < 8 && trips.length > most; tries++) trips = await proxy.tripsOf(send);
    expect(trips.length).toBeGreaterThan(2);
    expect(trips.slice(most)).toEqual([]);
  });
});
