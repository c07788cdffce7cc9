import { jest } from '@jest/globals';
import pg from 'pg';
import { Database } from '../../src/db/database.js';
import { sql } from '../../src/db/sql.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { by, filter, reader, serve } from './kit.js';

const HOSTILE = "slow */ ' $1";
const SLOW = `CREATE VIEW "${HOSTILE}" AS SELECT 1 AS id FROM pg_sleep(600);`;
const server = serve(
  `${SLOW}
  CREATE TABLE shops AS SELECT id, 'Shop ' || id AS name FROM generate_series(1, 5000) id;
  CREATE TABLE sales AS SELECT id, id % 5000 + 1 AS shop_id, nullif(id % 1000, 0) AS amount FROM generate_series(1, 20000) id;
  ALTER TABLE shops ADD PRIMARY KEY (id);
  ALTER TABLE sales ADD PRIMARY KEY (id), ADD FOREIGN KEY (shop_id) REFERENCES shops;
  CREATE INDEX ON sales (amount, id);
  CREATE TABLE visits AS SELECT id, nullif(id % 5001, 0) AS shop_id FROM generate_series(1, 70000) id;
  ALTER TABLE visits ADD PRIMARY KEY (id), ADD FOREIGN KEY (shop_id) REFERENCES shops;
  ANALYZE;`,
  // Neither the sleep nor the timeout ends before a test gives up waiting.
  { limits: { exactCount: 100, statementMs: 600_000 } },
);
const { count, page } = server;

test('a count is exact while that is cheap, and otherwise says what it is', async () => {
  expect(await count('sales', filter('id', 'lte', 100))).toEqual({ count: 100, accuracy: 'exact' });
  expect(await count('sales', filter('id', 'lte', 500))).toEqual({ count: 101, accuracy: 'at_least' });
  expect(await count('sales')).toEqual({ count: 20_000, accuracy: 'estimate' });
  expect(await count('sales', { ...filter('id', 'lte', 500), exact: true })).toEqual({ count: 500, accuracy: 'exact' });
});

/** How many rows of each table PostgreSQL reads for the one statement of a page. */
async function rowsRead(query) {
  const spy = jest.spyOn(pg.Client.prototype, 'query');
  await page('sales', query);
  const statements: any[] = spy.mock.calls
    .map(([call]) => call)
    .flatMap((call: any) => call.statements ?? [])
    .filter((call: any) => call.text?.includes("resource='sales'"));
  spy.mockRestore();
  expect(statements).toHaveLength(1);
  const [row] = await server.db.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${statements[0].text}`, statements[0].values);
  const read = {};
  const visit = (node) => {
    const rows = (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'];
    if (node['Relation Name']) read[node['Relation Name']] = (read[node['Relation Name']] ?? 0) + rows;
    node.Plans?.forEach(visit);
  };
  visit(row['QUERY PLAN'][0].Plan);
  return read as any;
}

test('a relation that is only shown is read for the rows of the page alone', async () => {
  const read = await rowsRead({ ...by('shop_id'), fields: ['shop.name'], pagination: { per_page: 5, page: 1000 } });
  expect(read.shops).toBeLessThanOrEqual(6);
});

test.each(['asc', 'desc'])('an index serves cursors deep in a nullable column sorted %s', async (direction) => {
  const query = by('amount', direction);
  const { meta } = await page('sales', { ...query, pagination: { per_page: 5, page: 2000 } });
  for (const cursor of [meta.next_cursor, meta.previous_cursor]) {
    expect((await rowsRead({ ...query, pagination: { per_page: 5, cursor } })).sales).toBeLessThan(60);
  }
});

test('a deep page through a relation holds the rows that a join gives', async () => {
  const query = { ...filter('shop.name', 'contains', 'shop 1', 'shop 2', '3', '4', '5', '6'), ...by('id', 'desc') };
  const expected = await server.db.query(`
    SELECT v.id FROM visits v JOIN shops s ON s.id = shop_id WHERE name ~ 'Shop [12]|[3-6]' ORDER BY 1 DESC OFFSET 55000 LIMIT 500`);
  expect(expected).toHaveLength(500);
  expect(await server.rows('visits', { ...query, fields: ['id'], pagination: { per_page: 500, page: 111 } })).toEqual(
    expected,
  );
});

test('with no pooler in between, a frequent statement is prepared once for any values', async () => {
  const database = new Database(new pg.Pool({ connectionString: server.db.url, max: 1 }));
  for (const id of [1, 2])
    expect(await database.frequent(sql`SELECT id FROM shops WHERE id = ${id}`)).toEqual([{ id }]);
  const prepared = await database.query(sql`SELECT statement FROM pg_prepared_statements`);
  await database.close();
  expect(prepared).toEqual([{ statement: 'SELECT id FROM shops WHERE id = $1' }]);
});

test('a running statement names its resource and request, and stops when its client leaves', async () => {
  const sleeping = () =>
    server.db.query("SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'");
  const leave = new AbortController();
  const request = fetch(`${server.url}/api/resources/${encodeURIComponent(HOSTILE)}`, {
    headers: { authorization: `Bearer ${server.api.token}` },
    signal: leave.signal,
  }).catch(() => undefined);
  await until(async () => (await sleeping()).length === 1);
  expect((await sleeping())[0].query).toMatch(
    /^\/\* application='backroom',resource='slow%20%2a%2f%20%27%20%241',request='[\w-]+' \*\/ SELECT/,
  );
  leave.abort();
  await request;
  await until(async () => (await sleeping()).length === 0);
  expect(await count('shops', filter('id', 'eq', 1))).toEqual({ count: 1, accuracy: 'exact' });
});

test('a statement that runs past its limit is stopped, and the limit is named', async () => {
  const backroom = await startBackroom({ sql: SLOW, options: { limits: { statementMs: 300 } } });
  try {
    const { body } = await reader(() => backroom.api).ask(HOSTILE);
    expect(body).toMatchObject({ status: 422, code: 'statement_timeout', limit: 'statementMs' });
  } finally {
    await backroom.stop();
  }
});
