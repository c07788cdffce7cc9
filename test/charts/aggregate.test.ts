import { and, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { SALES, SHOP } from './shop.js';

let backroom, clerk;

beforeAll(async () => {
  backroom = await startBackroom({ sql: SHOP, options: { resources: [SALES], jobs: false, limits: { groups: 600 } } });
  await backroom.api.post('/api/roles', {
    name: 'clerk',
    permissions: {
      sales: { can: ['read'], scope: and(where('status', 'eq', 'paid')), hidden: ['units'], masked: ['card'] },
      shops: { can: ['read'], scope: and(where('region', 'eq', 'north')) },
    },
  });
  clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
});
afterAll(() => backroom.stop());

const ask = (body, api = backroom.api) => api.post('/api/resources/sales/aggregate', body);
const by = (...properties) => properties.map((property) => ({ property }));
const byHand = async (text) => (await backroom.db.query(text)).map((row) => Object.values(row));

async function groups(body, api?) {
  const answer = await ask({ limit: 600, ...body }, api);
  if (answer.status !== 200) throw new Error(answer.text);
  return answer.body.data;
}

const table = async (body, api?) => (await groups(body, api)).map(({ group, values }) => [...group, ...values]);

test('measures keep every digit, past what the column itself can hold', async () => {
  const measures = ['count', 'sum', 'avg', 'min', 'max'].map((name) => ({ function: name, property: 'amount' }));
  const filter_group = and(where('id', 'gt', 400));
  const most = '9999999999999999.9999';
  expect(await table({ filter_group, measures: [...measures, { function: 'sum', property: 'units' }] })).toEqual([
    [2, '19999999999999999.9998', most, most, most, '18446744073709551614'],
  ]);
  expect(await table({ measures: [{ function: 'sum', property: 'weight' }] })).toEqual([[40]]);
});

test('no rows give one empty group, or no groups', async () => {
  const filter_group = and(where('id', 'lt', 0));
  const measures = [{ function: 'count' }, { function: 'sum', property: 'amount' }];
  expect(await table({ filter_group, measures })).toEqual([[0, null]]);
  expect(await table({ filter_group, group_by: by('status') })).toEqual([]);
});

test('groups by a field and a path match SQL, with NULL last and apart from the empty text', async () => {
  const measures = [
    { function: 'sum', property: 'amount' },
    { function: 'max', property: 'due' },
    { function: 'count', property: 'shop.name' },
  ];
  expect(await table({ group_by: by('currency', 'shop.region'), measures })).toEqual(
    await byHand(`SELECT currency, region, sum(amount)::text, max(due)::text, count(name)::int
      FROM sales LEFT JOIN shops ON shops.id = shop_id GROUP BY 1, 2 ORDER BY 1, 2`),
  );
});

test('related records of one name stay apart, in the order of their labels', async () => {
  expect(await table({ group_by: by('shop') })).toEqual([
    [{ key: '3', label: 'Alder' }, 80],
    [{ key: '9007199254740992', label: 'Twin' }, 80],
    [{ key: '9007199254740993', label: 'Twin' }, 80],
    [{ key: '4', label: null }, 80],
    [null, 82],
  ]);
});

test('a row counts under the first choice of a virtual property that holds', async () => {
  expect(await table({ group_by: by('size') })).toEqual(
    await byHand(`SELECT CASE WHEN amount >= 80 THEN 'large' WHEN amount >= 30 THEN 'fair' END, count(*)::int
      FROM sales GROUP BY 1 ORDER BY 1 DESC NULLS LAST`),
  );
});

const ZONES = ['UTC', 'Europe/Paris', 'America/New_York', 'Asia/Kathmandu', 'Australia/Lord_Howe'];

test.each(['day', 'week', 'month', 'quarter', 'year'])('a %s is on the calendar of the zone', async (bucket) => {
  for (const time_zone of ZONES) {
    const expected = await byHand(`SELECT date_trunc('${bucket}', sold_at AT TIME ZONE '${time_zone}')::date::text,
      count(*)::int FROM sales GROUP BY 1 ORDER BY 1`);
    expect(await table({ time_zone, group_by: [{ property: 'sold_at', bucket }] })).toEqual(expected);
  }
  expect(await table({ time_zone: 'Asia/Tokyo', group_by: [{ property: 'due', bucket }] })).toEqual(
    await byHand(
      `SELECT date_trunc('${bucket}', due::timestamp)::date::text, count(*)::int FROM sales GROUP BY 1 ORDER BY 1`,
    ),
  );
});

test('the day on which the clocks go back has 25 hours', async () => {
  const hours = await groups({
    time_zone: 'America/New_York',
    filter_group: and(where('sold_at', 'eq', '2024-11-03')),
    group_by: [{ property: 'sold_at', bucket: 'hour' }],
  });
  expect(hours).toHaveLength(25);
  expect(hours[0].group).toEqual(['2024-11-03T04:00:00.000000Z']);
});

test('a zone that PostgreSQL would take for a fixed offset keeps its summer time', async () => {
  const group_by = [{ property: 'logged_at', bucket: 'day' }];
  expect(await table({ time_zone: 'CET', group_by })).toEqual(await table({ time_zone: 'Europe/Paris', group_by }));
});

test('infinite and ancient dates are grouped too, with a filter where one can name them', async () => {
  await backroom.db.query(`CREATE TABLE ages (id serial PRIMARY KEY, at timestamptz);
    INSERT INTO ages (at) VALUES ('infinity'), ('0044-03-15 12:00Z BC'), ('9999-12-30 12:00Z')`);
  const { body } = await backroom.api.post('/api/resources/ages/aggregate', {
    group_by: [{ property: 'at', bucket: 'week' }],
    time_zone: 'Europe/Paris',
  });
  const opened = [];
  for (const { filter_group } of body.data) {
    opened.push(filter_group && (await backroom.api.post('/api/resources/ages/count', { filter_group })).body.count);
  }
  expect(opened).toEqual([null, 1, 1]);
});

const AROUND_A_CHANGE = and(where('sold_at', 'between', '2024-04-06T12:00Z', '2024-04-06T18:00Z'));

test.each([
  ...['currency', 'gift', 'weight', 'size', 'shop', 'till', 'shop.name', 'meta.via'].map((name) => ({
    group_by: by(name),
  })),
  { group_by: by('status', 'gift'), search: 'EUR' },
  { group_by: [{ property: 'due', bucket: 'quarter' }] },
  { group_by: [{ property: 'sold_at', bucket: 'week' }], time_zone: 'Europe/Paris' },
  { group_by: [{ property: 'logged_at', bucket: 'day' }], time_zone: 'America/New_York' },
  ...['Australia/Lord_Howe', 'Asia/Kathmandu'].map((time_zone) => ({
    group_by: [{ property: 'sold_at', bucket: 'hour' }],
    time_zone,
    filter_group: AROUND_A_CHANGE,
  })),
])("each group's filter opens exactly its rows: %j", async ({ group_by, ...query }: any) => {
  const found = await groups({ ...query, group_by });
  const opened = [];
  for (const { filter_group: own } of found) {
    const filter_group = and(query.filter_group ?? and(), own);
    opened.push((await backroom.api.post('/api/resources/sales/count', { ...query, filter_group })).body.count);
  }
  expect(found.length).toBeGreaterThan(1);
  expect(opened).toEqual(found.map(({ count }) => count));
});

test('the largest groups come first, and the answer says whether there are more', async () => {
  const query = { group_by: by('status'), order_by: [{ measure: 0, direction: 'desc' }] };
  const { data, meta } = (await ask({ ...query, limit: 2 })).body;
  expect([data.map(({ group }) => group[0]), meta.has_more]).toEqual([['paid', 'open'], true]);
  expect((await ask({ ...query, limit: 4 })).body.meta.has_more).toBe(false);
});

test('a view and a segment narrow the rows, and the view gives its zone', async () => {
  const { api } = backroom;
  await api.post('/api/segments', { name: 'gifts', resource: 'sales', filter_group: and(where('gift', 'eq', true)) });
  const query = { filter_group: and(where('status', 'eq', 'open')), time_zone: 'Asia/Tokyo' };
  await api.post('/api/views', { name: 'Open', resource: 'sales', query });
  const { data, meta } = (await ask({ view: 'Open', segment: 'gifts' })).body;
  expect([data[0].values]).toEqual(await byHand(`SELECT count(*)::int FROM sales WHERE gift AND status = 'open'`));
  expect(meta).toMatchObject({ time_zone: 'Asia/Tokyo', segment: { name: 'gifts' } });
});

test("a role's scopes apply to the rows, and inside the relations that are grouped and measured", async () => {
  expect(
    await table({ group_by: by('shop.name'), measures: [{ function: 'sum', property: 'shop.rent' }] }, clerk),
  ).toEqual(
    await byHand(`SELECT name, sum(rent)::text FROM sales LEFT JOIN shops ON shops.id = shop_id AND region = 'north'
      WHERE status = 'paid' GROUP BY 1 ORDER BY 1`),
  );
});

test.each([
  [{ group_by: by('units') }, 'unknown_property', '/group_by/0/property'],
  [{ measures: [{ function: 'sum', property: 'units' }] }, 'unknown_property', '/measures/0/property'],
  [{ group_by: by('card') }, 'not_groupable', '/group_by/0/property'],
  [{ measures: [{ function: 'count', property: 'card' }] }, 'not_measurable', '/measures/0/property'],
  [{ group_by: by('status', 'meta') }, 'not_groupable', '/group_by/1/property'],
  [{ group_by: by('tags') }, 'not_groupable', '/group_by/0/property'],
  [{ group_by: by('shop.sales') }, 'not_selectable', '/group_by/0/property'],
  [{ group_by: [{ property: 'due', bucket: 'hour' }] }, 'invalid_bucket', '/group_by/0/bucket'],
  [{ group_by: [{ property: 'amount', bucket: 'day' }] }, 'invalid_bucket', '/group_by/0/bucket'],
  [{ measures: [{ function: 'sum' }] }, 'not_measurable', '/measures/0/property'],
  [{ measures: [{ function: 'avg', property: 'sold_at' }] }, 'not_measurable', '/measures/0/property'],
  [{ order_by: [{ group: 0 }] }, 'invalid_order', '/order_by/0/group'],
  [{ limit: 601 }, 'limit_exceeded', '/limit'],
])('%j is refused as %s', async (body, code, pointer) => {
  expect((await ask(body, clerk)).body).toMatchObject({ status: 400, code, pointer });
});

test('an aggregate is timed and can be explained', async () => {
  await ask({ group_by: by('till', 'gift') });
  const { data } = (await backroom.api.get('/api/insights?kind=aggregate&limit=1000')).body;
  const timed = data.find(({ shape }) => JSON.stringify(shape.query?.group_by) === JSON.stringify(by('till', 'gift')));
  const { body } = await backroom.api.post('/api/insights/explain', timed.explain);
  expect(body).toMatchObject({ kind: 'aggregate', sql: expect.stringContaining('GROUP BY') });
});

test('an aggregate is audited, with the records that it named', async () => {
  await ask({ group_by: by('shop'), search: 'GBP' }, clerk);
  const logged = () =>
    backroom.db.query(`SELECT action, resource, keys, sources FROM backroom.audit_events WHERE request_id =
      (SELECT request_id FROM backroom.audit_events WHERE details #>> '{query,search}' = 'GBP') ORDER BY id`);
  await until(async () => (await logged()).length === 2);
  expect(await logged()).toEqual([
    { action: 'record.aggregate', resource: 'sales', keys: null, sources: ['sales', 'shops'] },
    { action: 'record.related', resource: 'shops', keys: ['3', '9007199254740992'], sources: ['sales', 'shops'] },
  ]);
});
