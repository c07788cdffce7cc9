import { sessionOn } from '../../src/db/database.js';
import { render } from '../../src/db/sql.js';
import { Gate } from '../../src/modules/core/access/gate.js';
import { planPage } from '../../src/modules/core/reader/planning/paging.js';
import { prepareQuery } from '../../src/modules/core/reader/planning/prepare-query.js';
import { ExactNumber } from '../../src/query/exact-json.js';
import { compileList } from '../../src/stores/postgres/compile/list.js';
import { all, is } from '../segments/kit.js';
import { ADMIN, startBackroom } from '../support/app.js';
import { outage, until } from '../support/waiting.js';
import { LOG, logOf, STAFF } from './kit.js';

let backroom, api, db, log;

beforeAll(async () => {
  backroom = await startBackroom({ sql: STAFF, options: { writable: true } });
  ({ api, db } = backroom);
  ({ log } = logOf(backroom));
});
afterAll(() => backroom.stop());

async function eventsOf(response) {
  expect(response.status).toBeLessThan(300);
  await log.flush();
  const { body } = await api.get(`${LOG}?request_id=${response.headers.get('x-request-id')}&sort=id`);
  return body.data.map(({ values }) => values);
}

const countOf = async (reason) =>
  (await db.query('SELECT count(*)::int AS n FROM backroom.audit_events WHERE reason = $1', [reason]))[0].n;

test('a list records who saw which keys, from where, and by what query', async () => {
  const query = { filter_group: all(is('country', 'eq', 'FR')) };
  const response = await api.post('/api/resources/employees/query', { ...query, pagination: { per_page: 1 } });
  const [event, ...others] = await eventsOf(response);
  expect(others).toEqual([]);
  expect(event).toMatchObject({ action: 'record.list', resource: 'employees', keys: ['1'], details: { query } });
  expect(event).toMatchObject({ actor: ADMIN.email, actor_role: 'admin', address: '127.0.0.1' });
  expect(Math.abs(Date.parse(event.occurred_at) - Date.now())).toBeLessThan(60_000);
});

test.each(['team.name', 'team'])('showing %s records the related records too', async (field) => {
  const response = await api.get(`/api/resources/employees?fields=name,${field}`);
  expect(Object.keys(response.body.data[0].values)).toEqual(['name', field]);
  expect(await eventsOf(response)).toMatchObject([
    { action: 'record.list', keys: ['1', '2', '3'] },
    { action: 'record.related', resource: 'teams', keys: ['1', '2'], details: { through: 'employees' } },
  ]);
});

test('counts and record reads are recorded, under the key as lists spell it', async () => {
  expect(await eventsOf(await api.post('/api/resources/teams/count', { search: 'fraud' }))).toMatchObject([
    { action: 'record.count', resource: 'teams', keys: null, details: { query: { search: 'fraud' } } },
  ]);
  expect(await eventsOf(await api.get('/api/resources/teams/records/02'))).toMatchObject([
    { action: 'record.read', resource: 'teams', keys: ['2'] },
  ]);
});

test('one filter pages through all who looked at a record, newest first, with no flush asked for', async () => {
  await db.query(`INSERT INTO teams VALUES (77, 'Risk'); INSERT INTO employees (id, team_id) VALUES (4, 77)`);
  await api.get('/api/resources/teams');
  await api.get('/api/resources/teams/records/77');
  await api.get('/api/resources/employees/records/4?fields=team.name');
  await api.get('/api/resources/teams/records/1');
  const link = `${LOG}?resource=teams&keys.includes=77`;
  await until(async () => (await api.get(link)).body.data.length === 3);
  const first = (await api.get(`${link}&per_page=2`)).body;
  const second = (await api.get(`${link}&per_page=2&cursor=${first.meta.next_cursor}`)).body;
  const actions = [...first.data, ...second.data].map(({ values }) => values.action);
  expect(actions).toEqual(['record.related', 'record.read', 'record.list']);
});

test('that filter looks the key up, where PostgreSQL would rather walk the log by time', async () => {
  const other = await startBackroom({ options: { jobs: false } });
  try {
    await other.db.query(`
      INSERT INTO backroom.audit_events (action, keys) SELECT 'record.read', ARRAY[n::text] FROM generate_series(1, 30000) n;
      ALTER TABLE backroom.audit_events ALTER keys SET STATISTICS 0`);
    await other.db.query('VACUUM ANALYZE backroom.audit_events');
    const [caller] = await other.db.query('SELECT id, email, role, attributes FROM backroom.users');
    const request = { caller, requestId: 'plan', signal: new AbortController().signal };
    const { list } = await other.app.get(Gate).enter(request, async (visit) => {
      const resource = visit.context.catalog.resources.get('backroom.audit_events');
      const query = { filter_group: all(is('keys', 'includes', '42')), pagination: { per_page: 1 } };
      return planPage((await prepareQuery(visit, resource, query, undefined, '')).plan);
    });
    const { text, values } = render(compileList(list));
    expect(JSON.stringify(await other.db.query(`EXPLAIN ${text}`, values))).toContain('audit_events_keys_idx');
  } finally {
    await other.stop();
  }
});

test('changes to views and segments are recorded with before and after, and refused ones are not', async () => {
  const view = { name: 'French', resource: 'employees', query: { search: 'fr' } };
  const made = await api.post('/api/views', view);
  const path = `/api/views/${made.body.id}`;
  expect(await eventsOf(made)).toMatchObject([{ action: 'view.create', before: null, after: view }]);
  expect((await api.post('/api/views', view)).status).toBe(409);
  expect(await eventsOf(await api.patch(path, { name: 'Paris' }))).toMatchObject([
    { action: 'view.update', before: { name: 'French' }, after: { name: 'Paris' }, details: { view: made.body.id } },
  ]);
  expect(await eventsOf(await api.delete(path))).toMatchObject([{ action: 'view.delete', after: null }]);
  expect((await api.get(`${LOG}?action=view.create`)).body.data).toHaveLength(1);

  const segment = { name: 'rich', resource: 'employees', filter_group: all(is('salary', 'gt', '5')) };
  expect(await eventsOf(await api.post('/api/segments', segment))).toMatchObject([
    { action: 'segment.create', after: segment },
  ]);
  expect(await eventsOf(await api.patch('/api/segments/rich', { label: 'Rich' }))).toMatchObject([
    { action: 'segment.update', before: { ...segment, label: null }, after: { label: 'Rich' } },
  ]);
  expect(await eventsOf(await api.delete('/api/segments/rich'))).toMatchObject([
    { action: 'segment.delete', before: segment, after: null },
  ]);
});

test("thousands of events commit or roll back with a transaction on somebody else's connection", async () => {
  const client = await db.pool.connect();
  for (const ending of ['ROLLBACK', 'COMMIT']) {
    await client.query(`BEGIN; SET LOCAL TimeZone = 'Asia/Tokyo'; SET LOCAL DateStyle = 'SQL, DMY'`);
    const events = Array.from({ length: 3000 }, (_, key) => ({ action: 'import', keys: [`k${key}`], reason: ending }));
    await log.record(sessionOn(client, { tags: {} }), {}, events);
    await client.query(ending);
  }
  client.release();
  expect([await countOf('ROLLBACK'), await countOf('COMMIT')]).toEqual([0, 3000]);
});

test('every digit survives, and text that PostgreSQL cannot hold harms neither filters nor signatures', async () => {
  const after = { big: new ExactNumber('9007199254740993'), born: '2024-03-01', odd: 'a\0\ud800\\u0000😀' };
  await log.recordNow({}, { action: 'record.update', after, reason: 'odd\0\udc00', keys: ['"{,}\\', 'NULL'] });
  const { text, body } = await api.get(`${LOG}?after.born=2024-03-01`);
  expect(text).toContain('"big":9007199254740993');
  expect(body.data[0].values).toMatchObject({
    after: { odd: 'a\ufffd\ufffd\\u0000😀' },
    reason: 'odd\ufffd\ufffd',
    keys: ['"{,}\\', 'NULL'],
  });
  expect((await logOf(backroom).verify()).faults).toEqual([]);
});

test.each(['UPDATE % SET x = 1', 'DELETE FROM %', 'TRUNCATE %'])('the tables refuse %s', async (statement) => {
  for (const [table, column] of [
    ['backroom.audit_events', 'id'],
    ['backroom.audit_seals', 'number'],
  ]) {
    await expect(db.query(statement.replace('x', column).replace('%', table))).rejects.toThrow('append-only');
  }
});

test('the resource cannot be written to, and has no live segment', async () => {
  const [{ key }] = (await api.get(LOG)).body.data;
  for (const { status } of [
    await api.post(`${LOG}/records`, { values: { action: 'export' } }),
    await api.patch(`${LOG}/records/${key}`, { values: { reason: 'x' } }),
    await api.delete(`${LOG}/records/${key}`),
  ]) {
    expect(String(status)).toMatch(/^40[345]$/);
  }
  const segment = {
    name: 'exports',
    resource: 'backroom.audit_events',
    filter_group: all(is('action', 'eq', 'export')),
  };
  const live = await api.post('/api/segments', { ...segment, freshness: 'live' });
  expect([live.status, live.body.detail]).toEqual([422, expect.stringContaining("Backroom's own tables")]);
  expect((await api.post('/api/segments?wait=true', segment)).body.state).toBe('ready');
});

test('reads outlast an outage, each stored once, and are refused rather than dropped when too many wait', async () => {
  let accepted = 0;
  await outage(db, async () => {
    const details = { filler: 'x'.repeat(100_000) };
    const fill = () => {
      for (; accepted < 1000; accepted++) log.recordRead({}, { action: 'record.list', reason: 'outage', details });
    };
    expect(fill).toThrow(expect.objectContaining({ status: 503, code: 'audit_unavailable' }));
    await expect(log.flush()).rejects.toThrow();
  });
  await until(async () => (await countOf('outage').catch(() => 0)) >= accepted);
  await log.flush();
  expect(accepted).toBeGreaterThan(100);
  expect(await countOf('outage')).toBe(accepted);
  expect((await api.get('/api/resources/teams')).status).toBe(200);
});

test('reads that are still waiting are stored at shutdown', async () => {
  const other = await startBackroom({ database: db, options: { jobs: false } });
  logOf(other).log.recordRead({}, { action: 'record.list', reason: 'last' });
  await other.stop();
  expect(await countOf('last')).toBe(1);
});
