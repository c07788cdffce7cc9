import { jest } from '@jest/globals';
import jwt from 'jsonwebtoken';
import pg from 'pg';
import { and, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { publishedSchema, refusal, selectAll, startBridge } from './kit.js';

hurryBackgroundWork();

const FILL = `DELETE FROM tickets;
  INSERT INTO tickets SELECT n, CASE WHEN n % 3 = 0 THEN 'open' ELSE 'closed' END, 'Ticket ' || n, 1 + n % 2
  FROM generate_series(1, 12) n`;
const sql = `
  CREATE TABLE desks (id int PRIMARY KEY);
  INSERT INTO desks VALUES (1), (2);
  CREATE TABLE tickets (id int PRIMARY KEY, status text, subject text, desk_id int REFERENCES desks);
  CREATE TABLE events (id bigint PRIMARY KEY, kind int);
  INSERT INTO events SELECT 7000000 + n, n % 2 FROM generate_series(1, 24000) n;`;
const resources = [
  {
    table: 'tickets',
    virtual: { stage: { choices: { todo: where('status', 'eq', 'open'), done: where('status', 'eq', 'closed') } } },
    computed: { double: { type: 'integer', sql: (row) => `${row}.id * 2` } },
  },
];
const ALL = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

let bridge;
let boss;

const appears = (name, collection, present = true) =>
  until(async () => ((await boss.get(`/${collection}`, { segment: name })).status === 200) === present);

async function define(api, name, resource, condition) {
  const { status, text } = await api.post('/api/segments', {
    name,
    resource,
    filter_group: and(condition),
    freshness: 'live',
  });
  expect([status, text]).toEqual([201, expect.anything()]);
  await api.post(`/api/segments/${name}/refresh?wait=true`);
  await appears(name, resource);
}

const left = async () => (await bridge.db.query('SELECT id FROM tickets ORDER BY id')).map(({ id }) => id);

beforeAll(async () => {
  ({ boss } = bridge = await startBridge({ sql, options: { resources, limits: { exactCount: 100 } } }));
  await Promise.all([
    define(bridge.api, 'open', 'tickets', where('status', 'eq', 'open')),
    define(bridge.api, 'nothing', 'tickets', where('status', 'eq', 'lost')),
    define(bridge.api, 'odd', 'events', where('kind', 'eq', 1)),
  ]);
});
beforeEach(() => bridge.db.query(FILL));
afterAll(() => bridge?.stop());

test('a segment is listed, filtered, searched and counted', async () => {
  const segment = boss.collection('tickets').segment('open');
  expect((await segment.list()).map(({ id }) => id)).toEqual(['3', '6', '9', '12']);
  const filters = { field: 'id', operator: 'greater_than', value: 5 };
  expect(await boss.ids('/tickets', { segment: 'open', filters, sort: '-id' })).toEqual(['12', '9', '6']);
  expect(await boss.ids('/tickets', { segment: 'open', search: 'ticket 12' })).toEqual(['12']);
  expect(await boss.ids('/desks/1/relationships/tickets', { segment: 'open' })).toEqual(['6', '12']);
  expect((await boss.get('/tickets/count', { segment: 'open', filters })).body).toEqual({ count: 3 });
  expect(await boss.ids('/tickets', { segment: 'nothing' })).toEqual([]);
});

test('virtual properties and computed fields show, filter and sort', async () => {
  expect(publishedSchema(bridge.standIn).tickets.fields).toMatchObject({
    stage: { type: 'Enum', enums: ['done', 'todo'], isReadOnly: true },
    double: { type: 'Number', isReadOnly: true },
  });
  const filters = { field: 'stage', operator: 'Equal', value: 'todo' };
  const page = { filters, sort: { field: 'double', ascending: false }, pagination: { size: 1, number: 1 } };
  expect(await boss.collection('tickets').list(page)).toMatchObject([{ stage: 'todo', double: 24 }]);
});

test('a page and a count read the ID set, and no member passes through Node', async () => {
  // Earlier tests' reads name members, and are stored a moment later.
  await bridge.app.get(AuditLog).flush();
  const statements = jest.spyOn(pg.Client.prototype, 'query');
  const ids = await boss.ids('/events', { segment: 'odd', 'page[size]': 2, sort: '-id' });
  const { body } = await boss.get('/events/count', { segment: 'odd' });
  const sent = JSON.stringify(statements.mock.calls.map(([statement]) => statement));
  statements.mockRestore();
  expect([ids, body]).toEqual([['7023999', '7023997'], { count: 12000 }]);
  expect(sent).toMatch(/segment='odd'/);
  expect(sent).not.toMatch(/7000001/);
});

test('counts are exact, since Forest cannot mark an estimate', async () => {
  expect(await boss.collection('events').count({ filters: { field: 'kind', operator: 'Equal', value: 0 } })).toBe(
    12000,
  );
});

test.each([
  ['a segment', { segment: 'open' }, [], [3, 6, 9, 12]],
  ['a segment, less one', { segment: 'open' }, ['6'], [3, 9, 12]],
  ['a searched segment', { segment: 'open', search: 'ticket 12' }, [], [12]],
  ['a filtered segment', { segment: 'open', filters: '{"field":"id","operator":"less_than","value":7}' }, [], [3, 6]],
  ['an empty segment', { segment: 'nothing' }, [], []],
])('select all in %s, then delete, deletes those rows and no others', async (_, view, except, gone: number[]) => {
  expect((await boss.delete('/tickets', selectAll(view, except))).status).toBe(204);
  expect(await left()).toEqual(ALL.filter((id) => !gone.includes(id)));
});

test('select all in the segment of a related list deletes only that record’s members', async () => {
  await boss.delete('/desks/1/relationships/tickets', selectAll({ segment: 'open' }), { delete: 'true' });
  expect(await left()).toEqual(ALL.filter((id) => id !== 6 && id !== 12));
});

test('select all in a related list, sent to the route of the whole collection, is refused', async () => {
  const parent = { parent_collection_name: 'desks', parent_collection_id: '1', parent_association_name: 'tickets' };
  expect((await boss.delete('/tickets', selectAll({}, [], parent))).status).toBe(400);
  expect(await left()).toEqual(ALL);
});

test('a selection past the limit is refused whole', async () => {
  expect(refusal(await boss.delete('/events', selectAll({ segment: 'odd' })))).toEqual([
    400,
    expect.stringMatching(/10000 records/),
  ]);
  expect(await boss.collection('events').count()).toBe(24000);
});

test('a segment made or deleted on another instance comes and goes, and a gone one never means all rows', async () => {
  const other = await startBackroom({ database: bridge.db, options: { resources } });
  try {
    await define(other.api, 'first', 'tickets', where('id', 'lte', 2));
    expect(publishedSchema(bridge.standIn).tickets.segments).toEqual(['first', 'nothing', 'open']);
    expect(await boss.ids('/tickets', { segment: 'first' })).toEqual(['1', '2']);
    // The agent cannot restart now, so it goes on offering the segment.
    const mend = bridge.standIn.answerOddly('/forest/apimaps', { status: 500 });
    await other.api.delete('/api/segments/first');
    const answer = await boss.delete('/tickets', selectAll({ segment: 'first' }));
    expect(refusal(answer)).toEqual([400, expect.stringMatching(/no segment `first`/)]);
    mend();
    await until(() => !publishedSchema(bridge.standIn).tickets.segments.includes('first'));
    expect(await left()).toEqual(ALL);
  } finally {
    await other.stop();
  }
});

describe('SQL from Forest', () => {
  const injected = { segmentQuery: 'SELECT id FROM tickets WHERE id = 1', connectionName: 'main' };
  const refused = [403, expect.stringMatching(/runs no SQL/)];

  test.each([
    '/tickets',
    '/tickets/count',
    '/TICKETS.csv',
    '/tickets/1',
    '/desks/1/relationships/tickets',
    '/desks/1/relationships/tickets/count',
  ])('is refused by GET %s', async (path) =>
    expect(refusal(await boss.get(path, { ...injected, header: 'id' }))).toEqual(refused),
  );

  test('is refused in a selection, where the agent would ignore it and delete everything', async () => {
    const signed = jwt.sign(selectAll(injected), bridge.standIn.agentOptions.envSecret);
    const answers = [
      await boss.delete('/tickets', selectAll(injected)),
      await boss.delete('/tickets', selectAll(), injected),
      await boss.delete('/desks/1/relationships/tickets', selectAll(injected), { delete: 'true' }),
      await boss.delete('/tickets', selectAll({}, [], { signed_approval_request: signed })),
    ];
    expect(answers.map(refusal)).toEqual(answers.map(() => refused));
    expect(await left()).toEqual(ALL);
  });

  test('is refused in charts', async () => {
    const chart = { type: 'Value', query: 'SELECT 1 AS value', connectionName: 'main' };
    expect(refusal(await boss.post('/_internal/native_query', chart))).toEqual(refused);
    expect(refusal(await boss.post('/stats/tickets', { ...chart, aggregator: 'Count' }))).toEqual(refused);
    expect(refusal(await boss.post('/stats/tickets', { type: 'Value', aggregator: 'Count' }, injected))).toEqual(
      refused,
    );
  });
});
