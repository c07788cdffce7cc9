import { render } from '../../src/db/sql.js';
import { Gate } from '../../src/modules/core/access/gate.js';
import { planPage } from '../../src/modules/core/reader/planning/paging.js';
import { prepareQuery } from '../../src/modules/core/reader/planning/prepare-query.js';
import { compileList } from '../../src/stores/postgres/compile/list.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { all, any, is, segmentsOf, SHOP, SHOP_ROWS } from './kit.js';

hurryBackgroundWork();

let backroom, api, db, segments, colleague;

const save = async (name, query, more = {}) =>
  (await api.post('/api/views', { name, resource: 'orders', query, ...more })).body;
const list = (query, as = api) => as.post('/api/resources/orders/query', query);
const keys = async (query, as = api) => (await list(query, as)).body.data.map(({ key }) => key);

beforeAll(async () => {
  recordLog();
  backroom = await startBackroom({ sql: SHOP + SHOP_ROWS });
  ({ api, db } = backroom);
  segments = segmentsOf(api);
  colleague = await backroom.as({ email: 'colleague@example.com', role: 'admin' });
});
afterAll(() => backroom.stop());

test('a view is stored as it was written, and listed by its id or its name', async () => {
  const query = {
    filter_group: any(is('amount', 'gte', '100'), is('note', 'eq', 'a')),
    sort: { property: 'amount', direction: 'desc' },
    fields: ['note'],
  };
  const view = await save('Worth a look', query);
  expect(view).toMatchObject({ name: 'Worth a look', resource: 'orders', shared_with: [], state: 'ready' });
  expect((await api.get(`/api/views/${view.id}`)).body.query).toEqual(query);
  expect((await list({ view: view.id })).body.data).toEqual([
    { key: '3', values: { note: null } },
    { key: '2', values: { note: 'b' } },
    { key: '1', values: { note: 'a' } },
  ]);
  expect((await api.get('/api/resources/orders?view=Worth+a+look&per_page=1')).body.data[0].key).toBe('3');
});

test('what is sent beside a view narrows it, and never widens it', async () => {
  const { id } = await save('Of Ada', { filter_group: all(is('customer.name', 'eq', 'Ada')) });
  expect(await keys({ view: id, filter_group: any(is('id', 'eq', 2), is('id', 'eq', 3)) })).toEqual(['2']);
  expect(await keys({ view: id, sort: { property: 'id', direction: 'desc' } })).toEqual(['2', '1']);
  await segments.make('big', 'orders', is('amount', 'gte', 100));
  await segments.make('noted', 'orders', is('note', 'exist'));
  const onSegment = await save('Big', { segment: 'big' });
  expect(await keys({ view: onSegment.id, segment: 'noted' })).toEqual(['2']);
  expect((await api.post('/api/resources/orders/count', { view: onSegment.id, segment: 'noted' })).body.count).toBe(1);
});

test("a view's dates keep the view's time zone", async () => {
  await db.query(`UPDATE orders SET due_at = '2024-03-01T23:30:00Z' WHERE id = 1`);
  const { id } = await save('In Tokyo', {
    filter_group: all(is('due_at', 'eq', '2024-03-02')),
    time_zone: 'Asia/Tokyo',
  });
  expect(await keys({ view: id, time_zone: 'America/New_York' })).toEqual(['1']);
});

test('a view is private until it is shared', async () => {
  const { id } = await save('Mine', { filter_group: all(is('id', 'eq', 4)) });
  expect((await colleague.get('/api/views')).body.data).toEqual([]);
  expect((await colleague.get(`/api/views/${id}`)).status).toBe(404);
  expect((await colleague.delete(`/api/views/${id}`)).status).toBe(404);
  expect((await list({ view: id }, colleague)).body).toMatchObject({
    status: 400,
    code: 'unknown_view',
    pointer: '/view',
  });

  await api.patch(`/api/views/${id}`, { shared_with: ['*'] });
  expect((await colleague.get('/api/views?resource=orders')).body.data).toMatchObject([
    { id, owner: 'admin@example.com' },
  ]);
  expect(await keys({ view: id }, colleague)).toEqual(['4']);
  expect((await api.delete(`/api/views/${id}`)).status).toBe(204);
  expect((await list({ view: id })).body.code).toBe('unknown_view');
});

test.each([
  [{ query: { fields: ['amont'] } }, { code: 'unknown_property', pointer: '/query/fields/0' }],
  [{ query: { segment: 'nope' } }, { code: 'unknown_segment', pointer: '/query/segment' }],
  [{ query: { view: 'Big' } }, { pointer: '/query/view' }],
  [{ query: { pagination: { cursor: 'x' } } }, { pointer: '/query/pagination/cursor' }],
  [{ resource: 'nope' }, { code: 'unknown_resource' }],
  [{ name: 'Big' }, { status: 409, code: 'name_taken' }],
])('the view %j is refused', async (fault, problem) => {
  expect(await save('New', {}, fault)).toMatchObject({ status: 400, ...problem });
});

test('a view becomes a segment of the same rows in one call', async () => {
  const query = {
    segment: 'noted',
    search: 'b',
    filter_group: all(is('amount', 'exist')),
    sort: { property: 'amount' },
  };
  const { id } = await save('Promising', query);
  const { status, body } = await api.post(`/api/views/${id}/segment?wait=true`, { freshness: 'live' });
  expect([status, body]).toMatchObject([201, { name: 'Promising', state: 'ready', size: 1, freshness: 'live' }]);
  expect(await segments.keys('Promising')).toEqual(await keys({ view: id }));
});

test("a segment's table carries its views' sorts, so that their pages walk an index", async () => {
  await db.query(
    `INSERT INTO orders (id, amount, customer_id) SELECT n, -n, n % 3 + 1 FROM generate_series(101, 20100) n; ANALYZE`,
  );
  await segments.make('negative', 'orders', is('amount', 'lt', 0));
  const sort = [{ property: 'customer.name', direction: 'desc' }, { property: 'amount' }];
  const plan = async () => {
    const request = {
      caller: (await api.get('/api/auth/me')).body,
      requestId: 'test',
      signal: new AbortController().signal,
    };
    const { text, values } = await backroom.app.get(Gate).enter(request, async (visit) => {
      const orders = visit.context.catalog.resources.get('orders');
      const prepared = await prepareQuery(visit, orders, { segment: 'negative', sort }, undefined, '');
      return render(compileList(planPage(prepared.plan).list));
    });
    return (await db.query(`EXPLAIN ${text}`, values)).map((row) => row['QUERY PLAN']).join('\n');
  };
  const before = await keys({ segment: 'negative', sort });
  expect(await plan()).toMatch(/Seq Scan on members_/);

  const { id } = await save('By customer', { segment: 'negative', sort });
  await until(async () => !/Seq Scan on members_/.test(await plan()));
  expect(await plan()).toMatch(/Index (Only )?Scan (Backward )?using members_\w+_s0_s1_k0_idx/);
  expect(await keys({ view: id })).toEqual(before);
});

describe('changes made at the same moment', () => {
  const WAITING = `SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%task=''define''%'`;

  /** Commits `statement` only once all the requests are waiting for a lock. */
  async function behind(statement, ...requests) {
    const other = await db.pool.connect();
    try {
      await other.query(`BEGIN; ${statement}`);
      const answers = Promise.all(requests.map((send) => send()));
      await until(async () => (await db.query(WAITING)).length === requests.length);
      await other.query('COMMIT');
      return await answers;
    } finally {
      other.release(true);
    }
  }

  test('a new name neither shares a view again nor brings it back', async () => {
    const { id } = await save('Contested', {}, { shared_with: ['*'] });
    const rename = () => api.patch(`/api/views/${id}`, { name: 'Renamed' });
    const [renamed] = await behind(`UPDATE backroom.views SET shared_with = '{}' WHERE id = '${id}'`, rename);
    expect(renamed.body).toMatchObject({ name: 'Renamed', shared_with: [] });
    const [late] = await behind(`DELETE FROM backroom.views WHERE id = '${id}'`, rename);
    expect([late.status, (await api.get(`/api/views/${id}`)).status]).toEqual([404, 404]);
  });

  test('a segment carries the sorts of both new views', async () => {
    const sortedBy = (as, property) => () =>
      as.post('/api/views', { name: property, resource: 'orders', query: { segment: 'big', sort: { property } } });
    const held = `SELECT FROM backroom.segments WHERE name = 'big' FOR UPDATE`;
    await behind(held, sortedBy(api, 'note'), sortedBy(colleague, 'amount'));
    const [{ view_sorts }] = await backroom.home.query(`SELECT view_sorts FROM backroom.segments WHERE name = 'big'`);
    expect(view_sorts.map(([{ property }]) => property).sort()).toEqual(['amount', 'note']);
  });
});

test('a dropped column breaks the views that use it, by name, and no other', async () => {
  const uses = await save('Due', { filter_group: all(is('due_at', 'exist')) });
  const other = await save('First', { filter_group: all(is('id', 'eq', 1)) });
  await db.query(`ALTER TABLE orders DROP COLUMN due_at`);

  expect((await list({ view: uses.id })).body).toMatchObject({
    status: 409,
    code: 'view_broken',
    detail: expect.stringContaining('`due_at`'),
  });
  expect((await api.get(`/api/views/${uses.id}`)).body).toMatchObject({
    state: 'broken',
    error: '`orders` has no property `due_at`.',
  });
  expect(await keys({ view: other.id })).toEqual(['1']);
  expect((await api.patch(`/api/views/${uses.id}`, { query: {} })).body.state).toBe('ready');
});
