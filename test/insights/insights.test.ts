import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { addCall, figuresOf, merged, noCalls } from '../../src/modules/features/insights/timing/latency.js';
import { Stopwatch } from '../../src/modules/features/insights/timing/stopwatch.js';
import { MOST_SHAPES } from '../../src/modules/features/insights/timing/timing-table.js';
import { startBackroom } from '../support/app.js';

const SCHEMA = `
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE TABLE people (id int PRIMARY KEY, name text, born date, mood mood, tags text[], extra jsonb, badge uuid);
  CREATE TABLE pets (id int PRIMARY KEY, person_id int REFERENCES people, name text);
  INSERT INTO people VALUES (1, 'Ada Lovelace', '1815-12-10', 'cross', '{maths}', '{"rank": 3}', NULL);
  INSERT INTO pets VALUES (1, 1, 'Puff');
  CREATE VIEW sleepy AS SELECT 1 AS id FROM pg_sleep(30);
  CREATE TABLE trail (id int);
  CREATE FUNCTION leave_trail() RETURNS int LANGUAGE sql AS 'INSERT INTO trail VALUES (1) RETURNING id';
  CREATE VIEW writing AS SELECT leave_trail() AS id`;

let backroom, api, db;

beforeAll(async () => {
  backroom = await startBackroom({ sql: SCHEMA, options: { limits: { statementMs: 1000 } } });
  ({ api, db } = backroom);
});
afterAll(() => backroom.stop());
beforeEach(async () => {
  await backroom.app.get(Stopwatch).flush();
  await db.query('DELETE FROM backroom.query_shapes');
});

const ranking = async (parameters = '') => (await api.get(`/api/insights?${parameters}`)).body.data;
const explain = (body) => api.post('/api/insights/explain', body);
const series = (shape) => ({ kind: 'list', resource: 'people', view_id: null, segment: null, shape });

describe('the ranking', () => {
  test('queries that differ only in values share a shape, and no value is stored', async () => {
    for (const secret of ['hush1', 'hush2']) {
      const filter_group = and(
        where('name', 'eq', secret),
        where('pets', 'some', and(where('name', 'contains', secret))),
      );
      await api.post('/api/resources/people/query', { filter_group, search: secret });
    }
    await api.get('/api/resources/people?name=hush3');
    expect((await ranking('sort=calls')).map(({ calls }) => calls)).toEqual([2, 1]);
    const stored = JSON.stringify(
      await db.query('SELECT * FROM backroom.query_shapes JOIN backroom.query_timings ON id = shape_id'),
    );
    expect(stored).toContain('contains');
    expect(stored).not.toContain('hush');
  });

  test('calls are grouped by resource, view or segment, lists apart from counts, and each entry can be explained', async () => {
    await api.post('/api/segments?wait=true', { name: 'all', resource: 'pets', filter_group: and() });
    const view = (await api.post('/api/views', { name: 'Mine', resource: 'pets', query: { segment: 'all' } })).body;
    for (const query of [{ view: 'Mine' }, { segment: 'all' }, {}]) await api.post('/api/resources/pets/query', query);
    await api.post('/api/resources/pets/count', { segment: 'all' });
    await api.post('/api/resources/pets/query', { sort: { property: 'nope' } });
    const by = (what) => ranking(`by=${what}&sort=calls`);
    expect(await by('resource')).toMatchObject([
      { resource: 'pets', kind: 'list', calls: 3 },
      { kind: 'count', calls: 1 },
    ]);
    expect(await by('segment')).toMatchObject([
      { segment: 'all', kind: 'list', calls: 2 },
      { kind: 'count', calls: 1 },
    ]);
    expect(await by('view')).toMatchObject([{ view: { id: view.id, name: 'Mine' }, calls: 1 }]);
    expect(await ranking('segment=all&kind=list')).toHaveLength(2);
    for (const what of ['resource', 'view', 'segment', 'shape']) {
      for (const { explain: body, kind } of await by(what))
        expect((await explain(body)).body).toMatchObject({ kind, analyzed: true });
    }
  });

  test('a timeout counts as a call and as a timeout', async () => {
    await api.get('/api/resources/sleepy');
    expect(await ranking()).toMatchObject([{ resource: 'sleepy', calls: 1, timeouts: 1 }]);
  });

  test('the figures of two instances add up, and one that stops stores its own', async () => {
    const other = await startBackroom({ database: db, options: { jobs: false } });
    for (let ms = 1; ms <= 100; ms++) (ms % 2 ? backroom : other).app.get(Stopwatch).record(series({}), ms, false);
    await other.stop();
    const [entry] = await ranking();
    expect(entry).toMatchObject({ calls: 100, total_ms: 5050, max_ms: 100 });
    expect(Math.abs(entry.median_ms / 50 - 1)).toBeLessThan(0.05);
    expect(Math.abs(entry.p95_ms / 95 - 1)).toBeLessThan(0.05);
  });

  test.each([0.2, 3, 47, 1500, 14_999])('a quantile of %d ms comes back within 5%%', (ms) => {
    const [fast, slow] = [noCalls(), noCalls()];
    addCall(fast, ms, false);
    addCall(slow, 20_000, true);
    expect(Math.abs(figuresOf(merged([fast, fast, slow])).median_ms / ms - 1)).toBeLessThan(0.05);
  });

  test('past the cap the lightest shapes give way, and their calls still count', async () => {
    const stopwatch = backroom.app.get(Stopwatch);
    for (let n = 0; n < MOST_SHAPES + 50; n++) stopwatch.record(series({ fields: [`f${n}`] }), 1, false);
    await stopwatch.flush();
    stopwatch.record(series({ fields: ['heavy'] }), 900, false);
    expect(await ranking('limit=1')).toMatchObject([{ shape: { query: { fields: ['heavy'] } } }]);
    expect(await ranking('limit=1&sort=calls')).toMatchObject([{ shape: { query: null }, calls: 51, explain: null }]);
    expect(await ranking('by=resource')).toMatchObject([{ calls: MOST_SHAPES + 51 }]);
    expect(await db.query('SELECT FROM backroom.query_shapes')).toHaveLength(MOST_SHAPES + 1);
  });

  test('old hours leave the window, and after a week the table', async () => {
    await api.get('/api/resources/pets');
    await ranking();
    await db.query(`UPDATE backroom.query_timings SET hour = hour - interval '2 days'`);
    expect([await ranking(), await ranking('hours=72')]).toMatchObject([[], [{ calls: 1 }]]);
    await db.query(`UPDATE backroom.query_timings SET hour = hour - interval '6 days'`);
    await api.get('/api/resources/people');
    await ranking();
    expect(await db.query('SELECT resource FROM backroom.query_shapes')).toEqual([{ resource: 'people' }]);
  });
});

describe('explaining', () => {
  test('a query gives its SQL, its parameters and a measured tree', async () => {
    const { body } = await explain({
      resource: 'pets',
      query: { filter_group: and(where('person.name', 'eq', 'Ada Lovelace')) },
    });
    expect(body).toMatchObject({
      values: 'supplied',
      analyzed: true,
      timed_out: false,
      findings: [],
      plan: { id: 0, rows: 1 },
    });
    expect(await db.query(body.sql, body.parameters)).toHaveLength(1);
    const shares = (node) => node.children.reduce((sum, child) => sum + shares(child), node.share);
    expect(shares(body.plan)).toBeCloseTo(1, 1);
    expect(body.plan.buffers.hit).toBeGreaterThan(0);
  });

  test('a shape is filled with values from the database, and says so', async () => {
    const filter = (name, born, mood, tag, rank, badge, pet) =>
      and(
        where('name', 'eq', name),
        where('born', 'between', born, born),
        where('mood', 'eq', mood),
        where('tags', 'includes', tag),
        where('extra.rank', 'gt', rank),
        where('badge', 'eq', badge),
        where('pets', 'none', and(where('name', 'starts_with', pet))),
      );
    const filter_group = filter('x', '2020-01-01', 'calm', 'y', '9', 'a'.repeat(32), 'z');
    await api.post('/api/resources/people/count', { filter_group, search: 'w' });
    const { body } = await explain((await ranking())[0].explain);
    expect(body).toMatchObject({
      kind: 'count',
      values: 'sampled',
      notes: [expect.stringContaining('taken from the database')],
    });
    expect(body.query).toEqual({
      search: 'Lovelace',
      filter_group: filter(
        'Ada Lovelace',
        '1815-12-10',
        'cross',
        'maths',
        '3',
        '00000000-0000-0000-0000-000000000000',
        'Puff',
      ),
    });
  });

  test('past the timeout it falls back to the plain plan, and says so', async () => {
    expect((await explain({ resource: 'sleepy' })).body).toMatchObject({
      analyzed: false,
      timed_out: true,
      execution_ms: null,
      notes: [expect.stringContaining('1000 ms')],
      plan: { total_ms: null },
    });
  });

  test('it writes nothing, even where the statement would', async () => {
    expect((await explain({ resource: 'writing' })).status).not.toBe(200);
    expect(await db.query('TABLE trail')).toEqual([]);
  });

  test("a segment's build is explained, if it has one", async () => {
    const segment = { resource: 'people', filter_group: and(where('pets', 'exist')) };
    await api.post('/api/segments', { name: 'owners', ...segment });
    await api.post('/api/segments', { name: 'each-time', freshness: 'per_request', ...segment });
    expect((await explain({ segment: 'owners', kind: 'build' })).body).toMatchObject({
      sql: expect.stringContaining('"pets"'),
      plan: { rows: 1 },
    });
    expect((await explain({ segment: 'each-time', kind: 'build' })).body.code).toBe('no_build');
  });

  test("another user's private view is explained with that user's attributes, and the audit log tells", async () => {
    await api.post('/api/roles', { name: 'clerk', permissions: { people: { can: ['read'] } } });
    const clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk', attributes: { who: 'Ada Lovelace' } });
    const query = { filter_group: and(where('name', 'eq', { user: 'who' })) };
    const { id } = (await clerk.post('/api/views', { name: 'Me', resource: 'people', query })).body;
    expect((await explain({ view: id })).body).toMatchObject({
      view: { id, name: 'Me', owner: 'clerk@example.com', query },
      parameters: expect.arrayContaining(['Ada Lovelace']),
    });
    expect((await clerk.post('/api/insights/explain', { view: id })).status).toBe(403);
    expect((await clerk.get('/api/insights')).status).toBe(403);
    await backroom.app.get(AuditLog).flush();
    expect(
      await db.query(`SELECT action FROM backroom.audit_events WHERE details ->> 'view' = $1 ORDER BY id`, [id]),
    ).toEqual([{ action: 'view.create' }, { action: 'record.explain' }]);
  });

  test.each([
    [{}, 'invalid_request'],
    [{ view: 'a', segment: 'b' }, 'invalid_request'],
    [{ segment: 'a', query: {} }, 'invalid_request'],
    [{ resource: 'pets', kind: 'build' }, 'invalid_request'],
    [{ shape: 'abc' }, 'unknown_shape'],
    [{ view: 'abc' }, 'unknown_view'],
    [{ segment: 'abc' }, 'unknown_segment'],
    [{ resource: 'pet' }, 'unknown_resource'],
    [{ resource: 'pets', query: { fields: ['nope'] } }, 'unknown_property'],
  ])('%j is refused as %s', async (body, code) => {
    expect(await explain(body)).toMatchObject({ status: 400, body: { code } });
  });

  test.each(['by=user', 'hours=0', 'hours=999', 'limit=x'])('the ranking refuses %s', async (parameters) => {
    expect((await api.get(`/api/insights?${parameters}`)).status).toBe(400);
  });
});
