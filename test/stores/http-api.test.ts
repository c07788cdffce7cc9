import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { recordLog } from '../nest/recorded-log.js';
import { and, by, filter, reader, where } from '../query/kit.js';
import { startBackroom } from '../support/app.js';
import { everyRouteAnswers } from './every-route.js';

// Three payouts to a minute, so that pages end among ties. There are more than the example's row limit.
const PAYOUTS = Array.from({ length: 2500 }, (_, n) => ({
  id: `p${String(n).padStart(4, '0')}`,
  payee: n % 10 ? 'Acme' : 'Café Zoë',
  amount: `${n}.10`,
  status: n % 50 ? 'paid' : 'failed',
  created_at: new Date(Date.UTC(2024, 0, 1, 0, Math.floor(n / 3))).toISOString(),
  organization_id: n % 100 ? '9007199254740992' : '9007199254740993',
}));
const TIMES = PAYOUTS.map(({ created_at }) => Date.parse(created_at));
const SQL = `CREATE TABLE organizations (id bigint PRIMARY KEY, name text);
  INSERT INTO organizations VALUES (9007199254740992, 'Even'), (9007199254740993, 'Odd')`;

const log = recordLog();
const server: any = reader(() => server.api);
const upstream = { asked: [], status: 200 };
let api, folder;

function answer(request, response) {
  const asked = new URL(request.url, 'http://api').searchParams;
  upstream.asked.push(asked);
  const [ids, statuses] = ['id', 'status'].map((field) => asked.getAll(`${field}.eq`));
  const [gte, lte, lt] = ['gte', 'lte', 'lt'].map((operator) => asked.getAll(`created_at.${operator}`).map(Date.parse));
  const isAny = (wanted, value) => wanted.length === 0 || wanted.includes(value);
  const isInTime = (at) => gte.every((t) => at >= t) && lte.every((t) => at <= t) && lt.every((t) => at < t);
  const rows = PAYOUTS.filter(({ id, status }, n) => isAny(ids, id) && isAny(statuses, status) && isInTime(TIMES[n]));
  if (asked.get('order') === 'desc') rows.reverse();
  const start = Number(asked.get('page'));
  response.statusCode = upstream.status;
  response.end(
    JSON.stringify({
      items: rows.slice(start, start + 100),
      next: start + 100 < rows.length ? String(start + 100) : null,
    }),
  );
}

/** The first two examples in the manual, as modules. */
async function examples() {
  const manual = await readFile('docs/engineers/stores.md', 'utf8');
  const modules = [];
  for (const [, code] of manual.matchAll(/```ts\n(.*?)```/gs)) {
    const file = path.join(folder, `example-${modules.length}.ts`);
    await writeFile(file, code.replace("'backroom-admin'", JSON.stringify(path.resolve('src/index.ts'))));
    modules.push(await import(file));
  }
  return modules.flatMap(Object.values);
}

beforeAll(async () => {
  api = http.createServer(answer);
  await once(api.listen(0, '127.0.0.1'), 'listening');
  process.env.PAYOUTS_URL = `http://127.0.0.1:${api.address().port}`;
  folder = await mkdtemp(path.join(os.tmpdir(), 'backroom-docs-'));
  Object.assign(server, await startBackroom({ sql: SQL, options: { resources: await examples(), writable: true } }));
});
beforeEach(() => Object.assign(upstream, { asked: [], status: 200 }));
afterAll(async () => {
  await server.stop?.();
  api.close();
  await rm(folder, { recursive: true });
});

const idsOf = (rows) => rows.map(({ id }) => id);

test('the newest payouts cost one request, and show their organization from PostgreSQL', async () => {
  const rows = await server.rows('payouts', { fields: ['id', 'amount', 'created_at', 'organization'] });
  expect(idsOf(rows)).toEqual(idsOf(PAYOUTS.slice(-25).reverse()));
  expect(rows[0]).toEqual({
    id: 'p2499',
    amount: '2499.10',
    created_at: '2024-01-01T13:53:00.000000Z',
    organization: { key: '9007199254740992', label: 'Even' },
  });
  expect(upstream.asked.map(String)).toEqual(['order=desc']);
});

test.each(['asc', 'desc'])('cursors go past the row limit, %s and back', async (direction) => {
  const ids = direction === 'asc' ? idsOf(PAYOUTS) : idsOf(PAYOUTS).reverse();
  expect(await server.walk('payouts', by('created_at', direction), 500)).toEqual({ forwards: ids, back: ids });
});

test('what is declared goes to the API, and the rest is worked out here', async () => {
  const filter_group = and(
    where('status', 'eq', 'failed'),
    where('amount', 'gt', '2000.10'),
    where('organization.name', 'eq', 'Odd'),
  );
  expect(await server.ids('payouts', { filter_group, search: 'cafe ZOE' })).toEqual([
    'p2100',
    'p2200',
    'p2300',
    'p2400',
  ]);
  expect(upstream.asked.map(String)).toEqual(['status.eq=failed']);
  expect((await server.api.get('/api/resources/payouts/records/p2400')).body.values.amount).toBe('2400.10');
});

test('a query that needs more rows than the limit is refused, and a count says that it stopped', async () => {
  const refusal = { status: 400, code: 'limit_exceeded', limit: 'rowLimit' };
  expect((await server.ask('payouts', by('amount'))).body).toMatchObject(refusal);
  expect(upstream.asked).toHaveLength(11);
  expect((await server.ask('payouts', filter('amount', 'lt', 3))).body).toMatchObject(refusal);
  expect(await server.count('payouts', { exact: true })).toMatchObject(refusal);
  expect((await server.api.post('/api/resources/payouts/aggregate', {})).body).toMatchObject(refusal);
  expect(await server.count('payouts')).toEqual({ count: 1000, accuracy: 'at_least' });
  expect(await server.count('payouts', filter('status', 'eq', 'failed'))).toEqual({ count: 50, accuracy: 'exact' });
});

test.each([
  filter('status', 'eq'),
  filter('organization.name', 'eq'),
  { filter_group: { conditional: 'or', expressions: [] } },
])('%j can match nothing, so it gives an empty list without asking the API', async (query) => {
  expect(await server.rows('payouts', query)).toEqual([]);
  expect(await server.count('payouts', query)).toEqual({ count: 0, accuracy: 'exact' });
  expect(upstream.asked).toEqual([]);
});

test('a failure of the API is a 502, with its cause in the log alone', async () => {
  upstream.status = 418;
  const { body, text } = await server.ask('payouts');
  expect(body).toMatchObject({ status: 502, code: 'store_error' });
  expect(text).not.toContain('payouts API');
  expect(log.lines.join('\n')).toContain('The payouts API answered 418.');
});

test('the search of all resources finds a record in a store', async () => {
  const { body } = await server.api.post('/api/search', { text: 'JPY' });
  expect(body.data).toMatchObject([{ resource: 'currencies', key: 'JPY' }]);
});

test('every route works on a store or refuses it', () => everyRouteAnswers(server.api, 'currencies', 'EUR', 'code'));
