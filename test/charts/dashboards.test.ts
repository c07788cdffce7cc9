import { and, createServer, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { SHOP } from './shop.js';

const number = (name, more = {}) => ({ name, type: 'number', resource: 'sales', ...more });
const bar = (property) => ({ name: property, type: 'bar', resource: 'sales', group_by: { property } });
const names = ({ charts }) => charts.map(({ name }) => name);

let backroom, admin, clerk, colleague;

beforeAll(async () => {
  const roles = [{ name: 'clerk', permissions: { sales: { can: ['read'], hidden: ['units'], masked: ['card'] } } }];
  const dashboards = [
    { name: 'Front page', charts: [number('Sales'), bar('units')] },
    { name: 'Board', shared_with: ['board'], charts: [number('Sales')] },
  ];
  backroom = await startBackroom({ sql: SHOP, options: { roles, dashboards, jobs: false } });
  admin = backroom.api;
  clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
  colleague = await backroom.as({ email: 'colleague@example.com', role: 'clerk' });
});
afterAll(() => backroom.stop());

async function save(api, name, charts, shared_with = ['*']) {
  const { status, body, text } = await api.post('/api/dashboards', { name, charts, shared_with });
  if (status !== 201) throw new Error(text);
  return { ...body, url: `/api/dashboards/${body.id}` };
}

test('charts are added, replaced, arranged and removed, and each change is audited', async () => {
  const { url, id, charts } = await save(clerk, 'Mine', [number('One'), number('Two')], []);
  const added = (await clerk.post(`${url}/charts`, bar('status'))).body.charts[2];
  await clerk.put(`${url}/charts/${charts[0].id}`, number('First'));
  expect(names((await clerk.patch(url, { order: [added.id] })).body)).toEqual(['status', 'First', 'Two']);
  await clerk.delete(`${url}/charts/${charts[1].id}`);
  expect(names((await clerk.get(url)).body)).toEqual(['status', 'First']);
  await clerk.delete(url);
  expect((await clerk.get(url)).status).toBe(404);
  const events = await backroom.home.query(
    `SELECT action FROM backroom.audit_events WHERE details ->> 'dashboard' = $1 ORDER BY id`,
    [id],
  );
  expect(events.map(({ action }) => action.split('.')[1])).toEqual(['create', ...Array(4).fill('update'), 'delete']);
});

test('charts that are added at once are all kept', async () => {
  const { url } = await save(clerk, 'Busy', []);
  await Promise.all(
    ['a', 'b', 'c', 'd'].map((name, index) => [clerk, admin][index % 2].post(`${url}/charts`, number(name))),
  );
  expect(names((await clerk.get(url)).body).sort()).toEqual(['a', 'b', 'c', 'd']);
});

test('a private dashboard is its author’s alone, and a shared one can be changed by its author or an administrator', async () => {
  const { url } = await save(clerk, 'Draft', [number('Sales')], []);
  expect([(await colleague.get(url)).status, (await admin.get(url)).status]).toEqual([404, 404]);
  await clerk.patch(url, { shared_with: ['clerk'] });
  expect((await colleague.get(url)).body).toMatchObject({ owner: 'clerk@example.com', editable: false });
  expect((await colleague.post(`${url}/charts`, number('More'))).status).toBe(403);
  expect((await admin.patch(url, { name: 'Final' })).body.name).toBe('Final');
  expect((await admin.patch(url, { shared_with: [] })).status).toBe(403);
});

test('a chart that names what a role may not see does not exist for that role', async () => {
  const view = (name, query, shared_with) => admin.post('/api/views', { name, resource: 'sales', query, shared_with });
  const many = and(where('units', 'gt', 99));
  await view('Private', {}, []);
  await view('Many', { filter_group: many }, ['*']);
  await view('All', {}, ['*']);
  await admin.post('/api/segments', { name: 'many', resource: 'sales', filter_group: many });
  const secrets = [
    number('filter', { query: { filter_group: many } }),
    number('segment', { query: { segment: 'many' } }),
    number('view', { query: { view: 'Many' } }),
    number('private view', { query: { view: 'Private' } }),
    number('measure', { measure: { function: 'sum', property: 'units' } }),
    number('resource', { resource: 'shops' }),
    { ...bar('split'), type: 'line', group_by: { property: 'due', bucket: 'day' }, split_by: 'units' },
    bar('card'),
    bar('shop'),
  ];
  const mixed = await save(admin, 'Mixed', [...secrets, number('open', { query: { view: 'All' } })]);
  expect(mixed.charts.map(({ state }) => state)).toEqual(Array(10).fill('ready'));
  expect(names((await clerk.get(mixed.url)).body)).toEqual(['open']);
  expect((await clerk.get((await save(admin, 'Secrets', secrets)).url)).body.code).toBe('unknown_dashboard');
});

test('a chart whose column or view is gone is reported broken, and the rest works', async () => {
  const view = await admin.post('/api/views', { name: 'Brief', resource: 'sales', query: {}, shared_with: ['*'] });
  const heavy = { query: { filter_group: and(where('weight', 'gt', 1), where('units', 'gt', 777)) } };
  const { url } = await save(admin, 'Fragile', [
    number('Heavy', heavy),
    number('Brief', { query: { view: 'Brief' } }),
    bar('gift'),
  ]);
  await backroom.db.query('ALTER TABLE sales DROP COLUMN weight');
  await admin.delete(`/api/views/${view.body.id}`);
  const { body, text } = await clerk.get(url);
  expect(body.charts).toMatchObject([
    { state: 'broken', error: expect.stringContaining('`weight`') },
    { state: 'broken', error: expect.stringContaining('no view') },
    { state: 'ready' },
  ]);
  expect(text).not.toContain('units');
  expect((await admin.patch(url, { name: 'Mend me' })).body.charts[0].query).toEqual(heavy.query);
});

test('a dashboard from the code is offered to its roles, and cannot be changed', async () => {
  const declared = (await clerk.get('/api/dashboards')).body.data.filter(({ origin }) => origin === 'code');
  expect(declared).toMatchObject([{ name: 'Front page', editable: false, charts: [{ name: 'Sales' }] }]);
  expect((await admin.delete(`/api/dashboards/${declared[0].id}`)).body.code).toBe('declared_in_code');
  const dashboards = [{ name: 'Odd', charts: [number('Sales', { type: 'line' })] }];
  await expect(createServer({ databaseUrl: backroom.db.url, dashboards } as any)).rejects.toThrow(
    /dashboards\.0\.charts\.0\.group_by/,
  );
});

test.each([
  [{ ...bar('status'), type: 'line' }, '/charts/0/group_by/bucket'],
  [{ ...bar('status'), type: 'number' }, '/charts/0/group_by'],
  [{ ...bar('status'), split_by: 'gift' }, '/charts/0/split_by'],
  [{ ...bar('x'), type: 'line', group_by: { property: 'due', bucket: 'day' }, split_by: 'tags' }, '/charts/0/split_by'],
  [{ ...bar('status'), measure: { function: 'max', property: 'due' } }, '/charts/0/measure/property'],
  [bar('units'), '/charts/0/group_by/property'],
  [number('x', { resource: 'shops' }), '/charts/0/resource'],
  [number('x', { query: { view: 'Private' } }), '/charts/0/query/view'],
])('the chart %j is refused at %s', async (chart, pointer) => {
  expect((await clerk.post('/api/dashboards', { name: 'Bad', charts: [chart] })).body).toMatchObject({
    status: 400,
    pointer,
  });
});

test('names are not repeated, and a dashboard holds 30 charts', async () => {
  const { url } = await save(clerk, 'Full', Array(30).fill(number('Sales')));
  expect((await clerk.post(`${url}/charts`, number('More'))).body.code).toBe('limit_exceeded');
  expect((await clerk.post('/api/dashboards', { name: 'Full' })).body.code).toBe('name_taken');
  expect((await clerk.patch(url, { order: ['nope'] })).body).toMatchObject({
    code: 'unknown_chart',
    pointer: '/order/0',
  });
});
