import { and, where } from '../../src/index.js';
import { SizesService } from '../../src/modules/features/charts/sizes/sizes.service.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';

const TASKS = `CREATE TABLE tasks (id int PRIMARY KEY, team text, done boolean, made date DEFAULT '2020-01-01');
  INSERT INTO tasks SELECT n, CASE WHEN n <= 2 THEN 'red' END, n > 6 FROM generate_series(1, 10) n`;
const OPEN = and(where('done', 'eq', false), where('made', 'within', 'past'));

let backroom, api, db, home;

beforeAll(async () => {
  const roles = [
    { name: 'reader', permissions: { tasks: { can: ['read'] } } },
    { name: 'red', permissions: { tasks: { can: ['read'], scope: and(where('team', 'eq', 'red')) } } },
  ];
  backroom = await startBackroom({ sql: TASKS, options: { roles } });
  ({ api, db, home } = backroom);
  await api.post('/api/segments?wait=true', { name: 'open', resource: 'tasks', filter_group: OPEN, freshness: 'live' });
});
afterAll(() => backroom.stop());

const record = () => backroom.app.get(SizesService).record();
const age = (interval) => home.query(`UPDATE backroom.segment_sizes SET taken_at = taken_at - interval '${interval}'`);
const sizes = async (as = api, days = 7) =>
  (await as.get(`/api/segment-sizes?days=${days}`)).body.data.map((one) => one.sizes.map(({ size }) => size));

test('a job records the size, once in five minutes', async () => {
  await home.query(`SELECT backroom.add_job('segment_sizes')`);
  await until(async () => (await sizes())[0].length > 0);
  await db.query('UPDATE tasks SET done = true WHERE id = 6');
  await record();
  expect(await sizes()).toEqual([[6]]);
  await age('5 minutes');
  await record();
  expect(await sizes()).toEqual([[6, 5]]);
});

test('a role that sees only some members has a true count, and no history', async () => {
  const red = await backroom.as({ email: 'red@example.com', role: 'red' });
  expect(await sizes(red)).toEqual([]);
  expect((await red.post('/api/resources/tasks/count', { segment: 'open' })).body.count).toBe(2);
  expect(await sizes(await backroom.as({ email: 'reader@example.com', role: 'reader' }))).toEqual([[6, 5]]);
});

test('a new label keeps the history, and a new rule starts it again', async () => {
  await api.patch('/api/segments/open?wait=true', { label: 'To do', sort: { property: 'team' } });
  expect(await sizes()).toEqual([[6, 5]]);
  await api.patch('/api/segments/open?wait=true', { filter_group: and() });
  expect((await sizes())[0].filter((size) => size !== 10)).toEqual([]);
  await record();
  expect(await sizes()).toEqual([[10]]);
});

test('old sizes are thinned and then dropped, and go with their segment', async () => {
  await home.query(`INSERT INTO backroom.segment_sizes
    SELECT segment_id, taken_at - n * interval '5 minutes', rule, n FROM backroom.segment_sizes, generate_series(1, 30000) n`);
  await record();
  const [{ kept, oldest }] = await home.query(
    'SELECT count(*)::int AS kept, extract(day FROM now() - min(taken_at))::int AS oldest FROM backroom.segment_sizes',
  );
  expect([kept > 500 && kept < 550, oldest]).toEqual([true, 89]);
  const [day] = await sizes(api, 1);
  expect([day[0], day.length > 90 && day.length <= 101]).toEqual([287, true]);
  await api.delete('/api/segments/open');
  expect(await home.query('SELECT FROM backroom.segment_sizes')).toEqual([]);
});
