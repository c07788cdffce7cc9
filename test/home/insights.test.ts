import { checkQueries } from '../../src/modules/check-queries.js';
import { all, is, segmentsOf } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';

// Both sources have a table `items`, and only the main one's is indexed.
const items = (more = '') => `
  CREATE TABLE items (id int PRIMARY KEY, code int, owner_id int);
  INSERT INTO items SELECT n, n, n % 10 FROM generate_series(1, 6000) n; ${more}; ANALYZE items`;
const resources = [
  { table: 'billing:items', relations: { owner: { kind: 'one', target: 'items', on: { owner_id: 'id' } } } },
];
const query = { filter_group: all(is('code', 'eq', 7)) };
let backroom;

const explain = (body) => must(backroom.api.post('/api/insights/explain', { kind: 'count', ...body }));
const adviceIn = ({ findings }) => findings.filter(({ statements }) => statements.length > 0);

beforeAll(async () => {
  backroom = await startBackroom({
    apart: true,
    published: false,
    sql: items('CREATE INDEX ON items (code)'),
    sources: { billing: { sql: items(), published: false } },
    options: { resources },
  });
});
afterAll(() => backroom?.stop());

test('advice comes from the resource’s own source, and names it', async () => {
  expect(adviceIn(await explain({ resource: 'items', query }))).toEqual([]);
  expect(adviceIn(await explain({ resource: 'billing:items', query }))).toMatchObject([
    {
      message: expect.stringContaining(`the source \`billing\`, the database \`${backroom.sources.billing.name}\``),
      statements: ['CREATE INDEX CONCURRENTLY ON "public"."items" ("code");'],
    },
  ]);
});

test('the audit log is explained at home', async () => {
  expect((await explain({ resource: 'backroom.audit_events' })).sql).toContain('audit_events');
});

test('a check covers segments at home, one built on another, and views across sources', async () => {
  const { api, db, home, sources } = backroom;
  const segments = segmentsOf(api);
  const across = is('owner.code', 'eq', 3);
  await segments.make('owned', 'billing:items', across, { freshness: 'scheduled' });
  await segments.make('low', 'items', is('code', 'lt', 9), { freshness: 'scheduled', sort: { property: 'code' } });
  await segments.make('lower', 'items', is('$self', 'in_segment', 'low'), { freshness: 'scheduled' });
  const view = { filter_group: all(across), sort: { property: 'owner.code' } };
  await must(api.post('/api/views', { name: 'Across', resource: 'billing:items', query: view }));
  const options = {
    databaseUrl: db.url,
    homeUrl: home.url,
    sources: { billing: { url: sources.billing.url } },
    resources,
  };
  const { results } = await checkQueries(options, { budgetMs: 30_000, buildBudgetMs: 30_000 });
  expect(results.map(({ name, error, statements }) => [name, error, statements.at(-1).kind]).sort()).toEqual([
    ['Across', null, 'count'],
    ['low', null, 'build'],
    ['lower', null, 'build'],
    ['owned', null, 'build'],
  ]);
});
