import { checkQueries, defineResource, memoryStore, Problem, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { bothWays, by, filter, reader, serve } from '../query/kit.js';
import { startBackroom } from '../support/app.js';

recordLog();
let give: any;
const scripted: any = {
  key: ['id'],
  fields: { id: 'bigint', name: 'text', at: 'timestamp', day: 'date', price: 'decimal', data: 'json' },
  pushDown: { sorts: ['price'], search: true },
  rows: (request) => give(request),
};
const teams = memoryStore({ key: ['id'], fields: { id: 'integer' }, rows: [{ id: 1 }, { id: 2 }] });
const resources = [
  defineResource(scripted, { name: 'things', searchable: ['name'], defaultSort: { property: 'id' } }),
  defineResource(teams, {
    name: 'teams',
    relations: { people: { kind: 'many', target: 'people', on: { id: 'team_id' } } },
    segments: [
      { name: 'staffed', freshness: 'live', filter: where('people', 'exist') },
      { name: 'chosen', keys: async () => [2] },
    ],
  }),
];
const server = serve(
  `CREATE TABLE people (id integer PRIMARY KEY, team_id text); INSERT INTO people VALUES (5, '1'), (6, 'x')`,
  { resources },
);

test('values of any usual form come out as they travel', async () => {
  const at = new Date('2024-03-01T23:30:00.5Z');
  give = async () => [
    { id: 9007199254740993n, name: 7, at, day: at, price: 1e21, data: { a: [1] }, unlisted: 'x' },
    { id: 1, at: '2024-03-02T01:30:00.123456789+02:00', price: '.50' },
    { id: '1', name: 'twice' },
  ];
  expect(await server.rows('things')).toEqual([
    { id: '1', name: null, at: '2024-03-01T23:30:00.123456Z', day: null, price: '0.50', data: null },
    {
      id: '9007199254740993',
      name: '7',
      at: '2024-03-01T23:30:00.500000Z',
      day: '2024-03-01',
      price: `1${'0'.repeat(21)}`,
      data: { a: [1] },
    },
  ]);
});

test('texts sort by code points, and JSON values as jsonb does', async () => {
  const values = [
    ['😀', true],
    ['\ufffd', 10],
    ['a', 9],
    ['B', 'z'],
    [null, {}],
  ];
  give = () => values.map(([name, value], id) => ({ id, name, data: { value } }));
  expect(await server.walk('things', by('name'), 2)).toEqual(bothWays(['3', '2', '1', '0', '4']));
  expect(await server.walk('things', by('data.value'), 2)).toEqual(bothWays(['3', '2', '1', '0', '4']));
});

test('a pattern with many wildcards is answered', async () => {
  give = () => [
    { id: 1, name: 'a'.repeat(5000) },
    { id: 2, name: `${'a'.repeat(50)}b` },
  ];
  expect(await server.ids('things', filter('name', 'like', `${'%a'.repeat(40)}%b`))).toEqual(['2']);
});

test('the words of a search are passed on, and checked again', async () => {
  let words;
  give = (request) => {
    ({ words } = request);
    return [
      { id: 1, name: 'Große Straße' },
      { id: 2, name: 'Grosse Gasse' },
    ];
  };
  expect(await server.ids('things', { search: 'grosse strasse' })).toEqual(['1']);
  expect(words).toEqual(['grosse', 'strasse']);
});

test.each([
  ['a key that has lost digits', [{ id: 2 ** 53 + 2 }], {}],
  ['no key', [{ name: 'x' }], {}],
  ['a value of another type', [{ id: 1, at: 'private words' }], {}],
  ['something that is no row', [null], {}],
  [
    'rows out of the order that it promised',
    [
      { id: 1, price: 2 },
      { id: 2, price: 1 },
    ],
    by('price'),
  ],
])('a store that gives %s is a 502', async (_, rows, query) => {
  give = () => rows;
  const { body, text } = await server.ask('things', query);
  expect(body).toMatchObject({ status: 502, code: 'store_error' });
  expect(text).not.toContain('private');
});

test("a store's own problem reaches the caller", async () => {
  give = () => Promise.reject(new Problem(429, 'slow_down', 'Try later.'));
  expect((await server.ask('things')).body).toMatchObject({ status: 429, code: 'slow_down' });
});

describe('work without end', () => {
  const name = 'ab'.repeat(2000);
  const longRows = Array.from({ length: 9000 }, (_, id) => ({ id, name }));
  const heavy = filter('name', 'contains', ...Array.from({ length: 1000 }, (_, n) => `abab${n}`));

  test('does not hold up other requests', async () => {
    const read = new Promise<void>((resolve) => {
      give = function* () {
        yield* longRows;
        resolve();
      };
    });
    const leaving = new AbortController();
    const answer = fetch(`${server.url}/api/resources/things/query`, {
      method: 'POST',
      headers: { authorization: `Bearer ${server.api.token}`, 'content-type': 'application/json' },
      body: JSON.stringify(heavy),
      signal: leaving.signal,
    });
    await read;
    expect(await server.ids('teams')).toEqual([1, 2]);
    leaving.abort();
    await expect(answer).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('is timed out, in a filter or in a store that hangs, which is told so', async () => {
    const options = { resources, jobs: false, limits: { statementMs: 500 } };
    const hasty = await startBackroom({ database: server.db, options });
    const { ask } = reader(() => hasty.api);
    const timedOut = { status: 422, code: 'statement_timeout' };
    try {
      give = () => longRows.slice(0, 3000);
      expect((await ask('things', heavy)).body).toMatchObject(timedOut);
      let signal;
      give = (request) => new Promise(() => ({ signal } = request));
      expect((await ask('things')).body).toMatchObject(timedOut);
      expect(signal.aborted).toBe(true);
    } finally {
      await hasty.stop();
    }
  });
});

test('declared segments are evaluated for each request, and pass the check', async () => {
  expect(await server.ids('teams', { segment: 'staffed' })).toEqual([1]);
  expect(await server.ids('teams', { segment: 'chosen' })).toEqual([2]);
  expect((await server.api.get('/api/segments/staffed')).body).toMatchObject({
    freshness: 'per_request',
    state: 'ready',
  });
  expect((await checkQueries({ databaseUrl: server.db.url, resources })).ok).toBe(true);
});

test("a record's related rows in PostgreSQL are named by a filter", async () => {
  const { body } = await server.api.get('/api/resources/teams/records/1/related');
  expect(await server.ids('people', { filter_group: body.data[0].filter_group })).toEqual([5]);
});
