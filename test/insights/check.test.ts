import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { and, BackroomModule, checkQueries, where } from '../../src/index.js';
import { reportInWords } from '../../src/modules/features/insights/check/check-report.js';
import { startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';

const SCHEMA = `
  CREATE TABLE orders (id int PRIMARY KEY, total int, note text);
  INSERT INTO orders SELECT n, n FROM generate_series(1, 10000) n;
  CREATE VIEW sleepy AS SELECT 1 AS id FROM pg_sleep(30);
  ANALYZE`;
const AMPLE = 60_000;

let db, readOnly;

beforeAll(async () => {
  db = await createDatabase(SCHEMA);
  const { api, as, stop } = await startBackroom({ database: db });
  const filter_group = and(where('total', 'eq', 7));
  await api.post('/api/segments?wait=true', { name: 'sevens', resource: 'orders', filter_group, freshness: 'live' });
  const colleague = await as({ email: 'colleague@example.com', role: 'admin' });
  await colleague.post('/api/views', {
    name: 'Private',
    resource: 'orders',
    query: { filter_group, fields: ['note'] },
  });
  const leaver = await as({ email: 'leaver@example.com', role: 'admin' });
  await leaver.post('/api/views', { name: 'Left behind', resource: 'orders', query: { fields: ['note'] } });
  await api.delete(`/api/users/${(await leaver.get('/api/auth/me')).body.id}`);
  await stop();
  // The live segment now has a change to catch up on, and the check a connection on which any write fails.
  await db.query('UPDATE orders SET total = 7 WHERE id = 1');
  readOnly = `${db.url}?options=${encodeURIComponent('-c default_transaction_read_only=on')}`;
});
afterAll(() => db.drop());

const statuses = ({ results }) => Object.fromEntries(results.map(({ name, status }) => [name, status]));
const kinds = ({ statements }) => statements.map(({ kind }) => kind);

test('every view, private ones too, and every segment is explained without a write', async () => {
  const report = await checkQueries({ databaseUrl: readOnly }, { budgetMs: AMPLE });
  expect(report).toMatchObject({
    ok: true,
    results: [{ name: 'Private', owner: 'colleague@example.com' }, { name: 'sevens' }],
  });
  expect(report.results.map(kinds)).toEqual([
    ['list', 'count'],
    ['list', 'build'],
  ]);
  expect(await db.query('SELECT size FROM backroom.segments')).toEqual([{ size: '1' }]);
});

test('the private view of a deleted user, which nobody could mend, is left out', async () => {
  const stored = await db.query('SELECT name FROM backroom.views WHERE owner_id IS NULL');
  expect(stored).toEqual([{ name: 'Left behind' }]);
  expect(statuses(await checkQueries({ databaseUrl: readOnly }, { budgetMs: AMPLE }))).not.toHaveProperty([
    'Left behind',
  ]);
});

test('a build is run and judged only against a budget of its own', async () => {
  const report = await checkQueries({ databaseUrl: readOnly }, { budgetMs: AMPLE, buildBudgetMs: 0 });
  expect(statuses(report)).toEqual({ Private: 'ok', sevens: 'slow' });
});

test('a statement that times out is over any budget', async () => {
  const resources = [
    { table: 'sleepy', key: ['id'], segments: [{ name: 'dozing', filter: and(), freshness: 'per_request' }] },
  ];
  const { results } = await checkQueries(
    { databaseUrl: readOnly, resources, limits: { statementMs: 400 } },
    { budgetMs: AMPLE },
  );
  expect(results.at(-1)).toMatchObject({
    name: 'dozing',
    status: 'slow',
    statements: [{ timed_out: true }, { timed_out: true }],
  });
});

test('a Nest application is checked with its definitions, on a database that Backroom has never seen', async () => {
  const fresh = await createDatabase(SCHEMA);
  const segments = [
    { name: 'large', filter: and(where('total', 'gt', 9000)) },
    { name: 'largest', filter: and(where('$self', 'in_segment', 'large'), where('total', 'gt', 9900)) },
  ];
  @Module({
    imports: [
      BackroomModule.forRoot({ databaseUrl: fresh.url }),
      BackroomModule.forFeature([{ table: 'orders', segments }]),
    ],
  })
  class Host {}
  const app = await NestFactory.create(Host, { logger: false });
  try {
    expect(statuses(await checkQueries(app, { budgetMs: AMPLE }))).toEqual({ large: 'ok', largest: 'ok' });
    expect(await fresh.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toEqual([]);
  } finally {
    await app.close();
    await fresh.drop();
  }
});

describe('backroom check', () => {
  const check = (...flags) => runCli(['check', '--database-url', readOnly, ...flags]);

  test('exits 0 within the budget', async () => {
    const { code, stdout } = await check('--budget-ms', String(AMPLE), '--json');
    expect([code, statuses(JSON.parse(stdout))]).toEqual([0, { Private: 'ok', sevens: 'ok' }]);
  });

  test('exits 1 over the budget, and prints the advice', async () => {
    const { code, stdout } = await check('--budget-ms', '0');
    expect(code).toBe(1);
    expect(stdout).toMatch(/^slow +view "Private" of orders/);
    expect(stdout).toContain('CREATE INDEX CONCURRENTLY ON "public"."orders" ("total");');
  });

  test('refuses a budget that is no number', async () => {
    expect(await check('--budget-ms', 'fast')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--budget-ms'),
    });
  });
});

test('a broken view fails the check, with the name of the column, and the rest is still checked', async () => {
  await db.query('ALTER TABLE orders DROP COLUMN note');
  const report = await checkQueries({ databaseUrl: readOnly }, { budgetMs: AMPLE });
  expect(report.ok).toBe(false);
  expect(reportInWords(report)).toMatch(/^broken +view "Private".*`note`.*\nok +segment "sevens"/);
});
