import { and, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { send, useShop, workbook } from './kit.js';

const shop = useShop({ jobs: true });
const make = (list, query = '', api = shop.api, resource = 'customers') =>
  send(api, `${resource}/segment-from-list?label=To call&wait=true&${query}`, list);
const look = async (list, query = '', api = shop.api, resource?) =>
  (await make(list, `dry_run=true&${query}`, api, resource)).body;
const keys = async (query, api = shop.api, resource = 'customers') =>
  (await api.post(`/api/resources/${resource}/query`, { sort: { property: 'id' }, ...query })).body.data.map(
    ({ key }) => key,
  );

test('emails in any case find their records, and the rest are listed', async () => {
  const { body } = await make(
    'Email\r\n ADA@example.com\r\n\r\nnobody@example.com\r\nBo <Bo@Example.com>\r\nADA@example.com',
    'field=email',
  );
  expect(body).toMatchObject({
    entries: 3,
    repeats: 1,
    matched: 2,
    records: 2,
    unmatched: [{ row: 4, entry: 'nobody@example.com' }],
  });
  expect(body.segment).toMatchObject({ label: 'To call', state: 'ready', size: 2, list: { mine: true } });
  expect(await keys({ segment: body.segment.name })).toEqual(['1', '2']);
});

test('entries come on one line, in a column of a file, or as a key of two fields', async () => {
  expect(await look('1, 2,x;,9.0072E+15')).toMatchObject({
    records: 2,
    unmatched: [
      { entry: 'x;', detail: expect.stringContaining('whole number') },
      { detail: expect.stringContaining('shortened') },
    ],
  });
  expect((await look('ada@example.com bo@example.com', 'field=email')).records).toBe(2);
  expect(await look(await workbook({ One: [['Calls'], ['Tries', 'ID'], [2, 1]] }))).toMatchObject({
    entries: 1,
    records: 1,
  });
  await shop.db.query(`INSERT INTO rates VALUES ('2024-03-25', 'EUR', 1)`);
  for (const list of ['2024-03-25~EUR', 'currency;day\nEUR;25/03/2024'])
    expect((await look(list, '', shop.api, 'rates')).records).toBe(1);
});

test('a table with no known header is asked about, since any of its numbers could match', async () => {
  expect((await make('1,2\n7,8')).body).toMatchObject({ status: 422, questions: [{ option: 'column' }] });
  expect(await look('1,2\n7,8', 'column=B')).toMatchObject({ records: 1, unmatched: [{ row: 2, entry: '8' }] });
});

test('the segment stays fixed, and works like any other after a rebuild and on another instance', async () => {
  const { name } = (await make('bo@example.com\ncy@example.com', 'field=email&name=fixed')).body.segment;
  await shop.db.query(
    `UPDATE customers SET email = 'moved' WHERE id = 2; INSERT INTO customers (id, full_name, email) VALUES (3, 'Cy', 'cy@example.com')`,
  );
  await shop.api.post(`/api/segments/${name}/refresh?wait=true`);
  await shop.api.put(`/api/segments/${name}`, { label: 'Renamed', filter_group: and() });
  await send(shop.api, 'customers/import', 'id,zip\n1,5\n2,5\n3,5');
  const other = await startBackroom({ database: shop.db, options: { jobs: false } });
  try {
    expect(await keys({ segment: name }, other.api)).toEqual(['2']);
    expect(await keys({ filter_group: and(where('$self', 'not_in_segment', name)) }, other.api)).toEqual(['1', '3']);
    expect(
      await keys(
        { filter_group: and(where('customers', 'some', and(where('$self', 'in_segment', name)))) },
        other.api,
        'teams',
      ),
    ).toEqual(['1']);
  } finally {
    await other.stop();
  }
  const [{ list }] = await shop.home.query(`SELECT list FROM backroom.segments WHERE name = 'fixed'`);
  expect((await shop.api.delete(`/api/segments/${name}`)).status).toBe(204);
  await until(
    async () => !(await shop.db.query('SELECT to_regclass($1) AS found', [`backroom.${list.table}`]))[0].found,
  );
});

test('a list that matches nothing is an empty segment', async () => {
  expect(await keys({ segment: (await make('77')).body.segment.name })).toEqual([]);
});

test('an entry out of scope looks like one that matches nothing, and a hidden field like none', async () => {
  expect(await look('1\n2\n9', '', shop.clerk)).toMatchObject({
    records: 1,
    unmatched: [
      { row: 2, entry: '2' },
      { row: 3, entry: '9' },
    ],
  });
  expect((await look('1\n2\n9', '', shop.clerk)).unmatched.map(Object.keys)).toEqual([
    ['row', 'entry'],
    ['row', 'entry'],
  ]);
  expect((await look('s1', 'field=memo', shop.clerk)).code).toBe('unknown_property');
  expect(await keys({ segment: (await make('1\n2', '', shop.clerk)).body.segment.name })).toEqual(['1']);
});

test('staff share a list with their role, and delete their own alone', async () => {
  const colleague = await shop.as({ email: 'colleague@example.com', role: 'clerk' });
  const reader = await shop.as({ email: 'reader@example.com', role: 'reader' });
  const { name } = (await make('1', '', shop.clerk)).body.segment;
  const path = `/api/segments/${name}`;
  expect((await colleague.get(path)).body.list).toEqual({ author: 'clerk@example.com', mine: false });
  expect((await reader.get(path)).status).toBe(404);
  expect((await make('1', '', reader)).status).toBe(403);
  expect((await make('1', 'name=chosen', shop.clerk)).status).toBe(403);
  expect((await colleague.delete(path)).status).toBe(403);
  await shop.api.post('/api/segments', {
    name: 'hush',
    resource: 'customers',
    filter_group: and(where('$self', 'in_segment', name)),
    shared_with: [],
  });
  expect((await shop.clerk.delete(path)).body).toMatchObject({
    status: 409,
    detail: expect.not.stringContaining('hush'),
  });
  await shop.api.delete('/api/segments/hush');
  expect((await shop.clerk.delete(path)).status).toBe(204);
});

test('100,000 entries work', async () => {
  await shop.db.query(`INSERT INTO codes SELECT 'customer-' || n FROM generate_series(1, 70000) n`);
  const list = Array.from({ length: 100_000 }, (_, index) => `customer-${index + 1}`).join('\n');
  const { body } = await make(list, '', shop.api, 'codes');
  expect([body.matched, body.unmatched.length, body.segment.size]).toEqual([70_000, 30_000, 70_000]);
  expect((await shop.api.post('/api/resources/codes/count', { segment: body.segment.name })).body.count).toBe(70_000);
}, 120_000);
