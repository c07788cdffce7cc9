import { defineResource, queryObject, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { all, is, memberTablesIn, segmentsOf, SHOP, SHOP_ROWS, triggersIn } from './kit.js';

hurryBackgroundWork();

let backroom, api, db, segments;
let flagged: () => unknown[] = () => [3, '1', 1n, 99];

const resources = [
  defineResource('orders', {
    segments: [
      { name: 'flagged', keys: async () => flagged() as number[], sort: { property: 'amount', direction: 'desc' } },
      { name: 'lucky', freshness: 'per_request', keys: async ({ caller }) => [Number(caller.attributes.lucky ?? 4)] },
      { name: 'dear', filter: where('amount', 'gt', 250) },
      {
        name: 'named-like-customer',
        filter: queryObject({
          name: 'named like its customer',
          build: (qb, o) =>
            qb.innerJoin('customers', 'c', `c.id = ${o}.customer_id`).where(`lower(left(c.name, 1)) = ${o}.note`),
        }),
      },
    ],
  }),
];

beforeAll(async () => {
  recordLog();
  backroom = await startBackroom({ sql: SHOP + SHOP_ROWS, options: { resources } });
  ({ api, db } = backroom);
  segments = segmentsOf(api);
});
afterAll(() => backroom.stop());
afterEach(async () => {
  await segments.removeAll();
  await db.query(`TRUNCATE regions, tags CASCADE; ${SHOP_ROWS}`);
});

describe('a scheduled segment', () => {
  test('stores its members, size and age, and touches no business table', async () => {
    const made = await segments.make('big', 'orders', is('amount', 'gte', 100));
    expect(made).toMatchObject({
      state: 'ready',
      size: 2,
      freshness: 'scheduled',
      every_seconds: 300,
      error: null,
      refreshing: false,
    });
    await db.query(`UPDATE orders SET amount = 500 WHERE id = 1`);

    const { data, meta } = await segments.list('big');
    expect(data.map(({ key }) => key)).toEqual(['2', '3']);
    expect(meta.segment).toEqual({ name: 'big', state: 'ready', fresh: true, as_of: made.as_of });
    expect(await triggersIn(db)).not.toContain('orders');

    const refreshed = await segments.refresh('big');
    expect(refreshed.size).toBe(3);
    expect(refreshed.as_of > made.as_of).toBe(true);
    expect(await segments.keys('big')).toEqual(['1', '2', '3']);
  });

  test('is rebuilt on its interval', async () => {
    await segments.make('big', 'orders', is('amount', 'gte', 100), { every_seconds: 1 });
    await db.query(`UPDATE orders SET amount = 500 WHERE id = 4`);
    await until(async () => (await segments.show('big')).size === 3);
    expect(await segments.keys('big')).toEqual(['2', '3', '4']);
  });

  test('with no members lists no rows, and its complement lists them all', async () => {
    await segments.make('nothing', 'orders', is('amount', 'lt', 0));
    expect(await segments.keys('nothing')).toEqual([]);
    expect(await segments.count('nothing')).toEqual({ count: 0, accuracy: 'exact' });
    const { body } = await api.get('/api/resources/orders?$self.not_in_segment=nothing');
    expect(body.data).toHaveLength(4);
  });

  test('takes filters, search and other sorts on top', async () => {
    await segments.make('priced', 'orders', is('amount', 'exist'), { sort: { property: 'amount', direction: 'desc' } });
    expect(await segments.keys('priced')).toEqual(['3', '2', '1']);
    expect(await segments.keys('priced', { sort: { property: 'note' } })).toEqual(['1', '2', '3']);
    expect(await segments.keys('priced', { search: 'B' })).toEqual(['2']);
    expect(await segments.count('priced', { filter_group: all(is('customer.vip', 'eq', true)) })).toEqual({
      count: 2,
      accuracy: 'exact',
    });
  });

  test('skips a member whose row is gone, without a short page', async () => {
    await segments.make('priced', 'orders', is('amount', 'exist'));
    await db.query(`DELETE FROM orders WHERE id = 1`);
    expect(await segments.keys('priced', { pagination: { per_page: 2 } })).toEqual(['2', '3']);
    expect((await segments.count('priced', { exact: true })).count).toBe(2);
  });

  test('can be tested through a to-one relation', async () => {
    await segments.make('vips', 'customers', is('vip', 'eq', true));
    const keys = async (parameter) =>
      (await api.get(`/api/resources/orders?${parameter}`)).body.data.map(({ key }) => key);
    expect(await keys('customer.in_segment=vips')).toEqual(['1', '2']);
    expect(await keys('customer.not_in_segment=vips')).toEqual(['3', '4']);
  });

  test('of 70,000 members lists, counts and pages', async () => {
    await db.query(`INSERT INTO orders (id, amount) SELECT n, -n FROM generate_series(101, 70100) n`);
    const made = await segments.make('many', 'orders', is('amount', 'lt', 0), { sort: { property: 'amount' } });
    expect(made.size).toBe(70_000);
    expect(await segments.count('many', { exact: true })).toEqual({ count: 70_000, accuracy: 'exact' });
    expect(await segments.keys('many', { pagination: { per_page: 2, page: 35_000 } })).toEqual(['102', '101']);
  });

  test('leaves no table behind when it is rebuilt or deleted', async () => {
    await segments.make('big', 'orders', is('amount', 'gte', 100));
    await segments.refresh('big');
    await segments.removeAll();
    await until(async () => (await memberTablesIn(backroom.home)).length === 3);
    expect((await api.get('/api/segments/big')).status).toBe(404);
  });

  test('may have any text as its name', async () => {
    const name = `Zoë's "50%" */ queue`;
    await segments.make(name, 'orders', is('id', 'eq', 2));
    expect((await segments.show(name)).size).toBe(1);
    expect(await segments.keys(name)).toEqual(['2']);
  });
});

describe('segments built on segments', () => {
  test('refresh in order, whichever is asked', async () => {
    await segments.make('vips', 'customers', is('vip', 'eq', true));
    await segments.make('of-vips', 'orders', is('customer', 'in_segment', 'vips'));
    await db.query(`UPDATE customers SET vip = true WHERE id = 2`);
    await segments.refresh('of-vips');
    expect([await segments.keys('vips'), await segments.keys('of-vips')]).toEqual([
      ['1', '2'],
      ['1', '2', '3'],
    ]);

    await db.query(`UPDATE customers SET vip = false WHERE id = 1`);
    await segments.refresh('vips');
    await until(async () => (await segments.list('of-vips')).meta.segment.fresh);
    expect(await segments.keys('of-vips')).toEqual(['3']);
  });

  test('refuse a cycle, and the deletion of what another stands on', async () => {
    await segments.make('a', 'orders', is('amount', 'exist'));
    await segments.make('b', 'orders', is('$self', 'in_segment', 'a'));
    const cycle = await api.patch('/api/segments/a', { filter_group: all(is('$self', 'not_in_segment', 'b')) });
    expect(cycle.body).toMatchObject({ status: 400, code: 'segment_cycle' });
    const itself = await api.post('/api/segments', {
      name: 'c',
      resource: 'orders',
      filter_group: all(is('$self', 'in_segment', 'c')),
    });
    expect(itself.body.code).toBe('segment_cycle');
    expect((await api.delete('/api/segments/a')).body).toMatchObject({
      status: 409,
      code: 'segment_in_use',
      detail: '`a` is used by `b`.',
    });
    expect(await segments.keys('b')).toEqual(['1', '2', '3']);
  });
});

describe('a segment declared in code', () => {
  test('takes its members from a filter or a query object', async () => {
    expect(await segments.refresh('dear')).toMatchObject({
      origin: 'code',
      size: 1,
      filter_group: all(is('amount', 'gt', 250)),
    });
    expect(await segments.refresh('named-like-customer')).toMatchObject({ size: 1, filter_group: null });
    expect(await segments.keys('named-like-customer')).toEqual(['1']);
  });

  test('takes them from a function, less repeats and keys of no row', async () => {
    expect((await segments.refresh('flagged')).size).toBe(2);
    expect(await segments.keys('flagged')).toEqual(['3', '1']);
  });

  test.each([
    [
      'fails',
      () => {
        throw new Error('the service is down');
      },
      'the service is down',
    ],
    ['gives something that is no key', () => ['x'], 'The function gave `x`, which is not a key of `orders`.'],
    [
      'gives a number that has lost digits',
      () => [2 ** 53],
      'The function gave `9007199254740992`, which is not a key of `orders`.',
    ],
  ])('keeps its members and says why when the function %s', async (_, faulty, error) => {
    flagged = () => [2];
    await segments.refresh('flagged');
    flagged = faulty;
    expect(await segments.refresh('flagged')).toMatchObject({ state: 'failed', error, size: 1, fresh: false });
    expect(await segments.keys('flagged')).toEqual(['2']);
    flagged = () => [4];
    expect(await segments.refresh('flagged')).toMatchObject({ state: 'ready', error: null });
  });

  test('streams more keys than a statement could bind', async () => {
    await db.query(`INSERT INTO orders (id) SELECT generate_series(101, 70100)`);
    flagged = () => Array.from({ length: 70_000 }, (_, index) => index + 101);
    expect((await segments.refresh('flagged')).size).toBe(70_000);
  });

  test('cannot be changed or deleted over HTTP', async () => {
    expect((await api.delete('/api/segments/dear')).body.code).toBe('declared_in_code');
    expect((await api.patch('/api/segments/dear', { label: 'x' })).body.code).toBe('declared_in_code');
  });
});

describe('a per_request segment', () => {
  test('gives each caller their own rows, from a rule or a function', async () => {
    await segments.make('mine', 'orders', is('customer.name', 'eq', { user: 'customer' }), {
      freshness: 'per_request',
    });
    const bo = segmentsOf(
      await backroom.as({ email: 'bo@example.com', role: 'admin', attributes: { customer: 'Bo', lucky: 2 } }),
    );
    expect([await bo.keys('mine'), await segments.keys('mine')]).toEqual([['3'], []]);
    expect([await bo.keys('lucky'), await segments.keys('lucky')]).toEqual([['2'], ['4']]);
    await db.query(`UPDATE orders SET customer_id = 2 WHERE id = 1`);
    expect(await bo.count('mine')).toEqual({ count: 2, accuracy: 'exact' });
    expect(await bo.show('mine')).toMatchObject({ state: 'ready', size: null, every_seconds: null });
  });
});

test.each([
  [{ resource: 'ordrs' }, { code: 'unknown_resource', pointer: '/resource', hint: 'Did you mean `orders`?' }],
  [
    { filter_group: all(is('amont', 'gt', 1)) },
    { code: 'unknown_property', pointer: '/filter_group/expressions/0/property' },
  ],
  [
    { filter_group: all(is('note', 'eq', { user: 'email' })) },
    { code: 'depends_on_caller', hint: 'Make the segment `per_request`.' },
  ],
  [{ filter_group: all(is('$self', 'in_segment', 'lucky')) }, { code: 'depends_on_caller' }],
  [
    { filter_group: all(is('customer', 'in_segment', 'dear')) },
    { code: 'unknown_segment', detail: '`dear` is a segment of `orders`, not of `customers`.' },
  ],
  [{ sort: { property: 'tags' } }, { code: 'not_sortable' }],
  [{ freshness: 'lve' }, { pointer: '/freshness', hint: 'Did you mean `live`?' }],
  [{ time_zone: 'Paris' }, { pointer: '/time_zone' }],
  [{ name: '..' }, { pointer: '/name' }],
  [{ name: 'dear' }, { status: 409, code: 'name_taken' }],
])('the definition %j is refused', async (fault, problem) => {
  const { body } = await api.post('/api/segments', { name: 'new', resource: 'orders', filter_group: all(), ...fault });
  expect(body).toMatchObject({ status: 400, ...problem });
  expect((await api.get('/api/segments/new')).status).toBe(404);
});

test('a misspelt segment is refused with a hint', async () => {
  const { body } = await api.post('/api/resources/orders/query', { segment: 'deer' });
  expect(body).toMatchObject({
    status: 400,
    code: 'unknown_segment',
    pointer: '/segment',
    hint: 'Did you mean `dear`?',
  });
});
