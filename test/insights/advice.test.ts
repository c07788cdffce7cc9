import { and, or, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';

const SCHEMA = `
  CREATE TABLE owners (id int PRIMARY KEY, name text, tier int);
  INSERT INTO owners SELECT n, 'owner ' || n, n % 3 FROM generate_series(1, 2000) n;
  CREATE TABLE template AS SELECT n AS id, n % 2000 + 1 AS owner_id, left(md5(n::text), 10) AS title,
    md5((-n)::text)::varchar(6) AS "Co""de",
    n * 7919 % 20011 AS "Amt. Due", n % 2 AS parity, ARRAY['t' || n] AS tags FROM generate_series(1, 20000) n;
  DO $$ DECLARE name text; BEGIN
    FOREACH name IN ARRAY ARRAY['Order', 'sorted', 'children', 'searched', 'afar', 'either', 'ruled', 'texts', 'backwards'] LOOP
      EXECUTE format('CREATE TABLE %1$I AS TABLE template; ALTER TABLE %1$I ADD PRIMARY KEY (id), ADD FOREIGN KEY (owner_id) REFERENCES owners', name);
    END LOOP;
  END $$;
  CREATE TABLE parted (LIKE template, PRIMARY KEY (id)) PARTITION BY RANGE (id);
  CREATE TABLE "parted A" PARTITION OF parted FOR VALUES FROM (0) TO (10000);
  CREATE TABLE parted_b PARTITION OF parted DEFAULT;
  INSERT INTO parted TABLE template;
  CREATE VIEW seen AS SELECT * FROM template;
  ANALYZE`;

let backroom;

beforeAll(async () => {
  const resources = [
    { table: 'searched', searchable: ['title', 'Co"de'] },
    { table: 'afar', searchable: ['title', 'owner.name'] },
  ];
  backroom = await startBackroom({ sql: SCHEMA, options: { resources } });
}, 60_000);
afterAll(() => backroom.stop());

const nodes = (node) => [node, ...node.children.flatMap(nodes)];
const finding = ({ findings }, code) => findings.find((other) => other.code === code);
const codes = ({ findings }) => findings.map(({ code }) => code);
const rowsRead = ({ plan }) =>
  nodes(plan).reduce((sum, node) => sum + (node.table ? node.rows + node.rows_removed : 0), 0);

async function explain(body, { api } = backroom) {
  const answer = await api.post('/api/insights/explain', body);
  expect(answer).toMatchObject({ status: 200 });
  return answer.body;
}

/** Follows one piece of advice, checks that the waste and the advice are gone, and gives what was advised. */
async function follow(code, body, server = backroom) {
  const before = await explain(body, server);
  expect(codes(before)).toContain(code);
  expect(rowsRead(before)).toBeGreaterThan(10_000);
  const { statements } = finding(before, code);
  for (const statement of statements) await backroom.db.query(statement);
  await backroom.db.query(`ANALYZE ${statements.at(-1).match(/ON ("public"\."[^"]+")/)[1]}`);
  const after = await explain(body, server);
  expect(rowsRead(after)).toBeLessThan(500);
  expect(after.findings).toEqual([]);
  return statements;
}

test('the index advised for a filter ends the scan, whatever the names need in quotes', async () => {
  const body = {
    resource: 'Order',
    kind: 'count',
    query: { filter_group: and(where('Amt. Due', 'lt', 20), where('parity', 'eq', 1)) },
  };
  const before = await explain(body);
  const { message, node } = finding(before, 'dominant_scan');
  expect(message).toMatch(/reads 20,000 rows of `Order` with no index/);
  expect(nodes(before.plan).find(({ id }) => id === node)).toMatchObject({
    type: 'Seq Scan',
    table: { name: 'Order' },
  });
  expect(await follow('filter_index', body)).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."Order" ("parity", "Amt. Due");',
  ]);
});

test('of two ranges, the index advised for a page takes the one that it is sorted by', async () => {
  const filter_group = and(where('parity', 'eq', 7), where('id', 'gt', 0), where('Amt. Due', 'gt', 0));
  const explained = await explain({ resource: 'sorted', query: { filter_group, sort: { property: 'Amt. Due' } } });
  expect(finding(explained, 'filter_index').statements).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."sorted" ("parity", "Amt. Due");',
  ]);
});

test('the index advised for a sort ends the sort, with mixed directions too', async () => {
  const sort = [{ property: 'Amt. Due', direction: 'desc' }, { property: 'title' }];
  expect(await follow('sort_index', { resource: 'sorted', query: { sort } })).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."sorted" ("Amt. Due", "title" DESC, "id" DESC);',
  ]);
});

test('the index advised for a foreign key ends the scan of the child table', async () => {
  const filter_group = and(where('id', 'lt', 4), where('children', 'some', and(where('parity', 'eq', 1))));
  expect(await follow('foreign_key_index', { resource: 'owners', kind: 'count', query: { filter_group } })).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."children" ("owner_id");',
  ]);
});

test('a search is advised the extension and a trigram index for each field, and then uses them', async () => {
  const body = { resource: 'searched', kind: 'count', query: { search: 'C4CA4238A0' } };
  const { statements } = finding(await explain(body), 'search_index');
  expect(statements).toEqual([
    'CREATE EXTENSION IF NOT EXISTS pg_trgm;',
    'CREATE INDEX CONCURRENTLY ON "public"."searched" USING gin (backroom.fold("title") gin_trgm_ops) WITH (gin_pending_list_limit = 64);',
    'CREATE INDEX CONCURRENTLY ON "public"."searched" USING gin (backroom.fold("Co""de") gin_trgm_ops) WITH (gin_pending_list_limit = 64);',
  ]);
  for (const statement of statements.slice(0, 2)) await backroom.db.query(statement);
  // With one branch of the OR indexed the scan remains, and only the other index is advised.
  expect(await follow('search_index', body)).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."searched" USING gin (backroom.fold("Co""de") "public".gin_trgm_ops) WITH (gin_pending_list_limit = 64);',
  ]);
});

test('a search that reaches through a relation is advised no index, and told why', async () => {
  const explained = await explain({ resource: 'afar', kind: 'count', query: { search: 'c4ca4238a0' } });
  expect(finding(explained, 'search_not_indexable').message).toContain('`owner.name`');
  expect(explained.findings.flatMap(({ statements }) => statements)).toEqual([]);
  expect(finding(explained, 'discarded_join').message).toBe(
    '20,000 rows are joined, and 19,999 of them then thrown away.',
  );
});

test('once `searchable` keeps to the table, that search is advised an index that it then uses', async () => {
  const options = { resources: [{ table: 'afar', searchable: ['title'] }], jobs: false };
  const mended = await startBackroom({ database: backroom.db, options });
  try {
    await follow('search_index', { resource: 'afar', kind: 'count', query: { search: 'c4ca4238a0' } }, mended);
  } finally {
    await mended.stop();
  }
});

test('the key of a to-one relation is advised an index only where the join can start from the other side', async () => {
  const named = where('owner.name', 'eq', 'owner 7');
  const count = (filter_group) => ({ resource: 'backwards', kind: 'count', query: { filter_group } });
  for (const filter of [or(named, where('id', 'eq', 3)), and(where('owner', 'none', and(where('id', 'gt', 1))))]) {
    expect(codes(await explain(count(filter)))).not.toContain('foreign_key_index');
  }
  const { statements } = finding(await explain(count(and(named))), 'foreign_key_index');
  await backroom.db.query(statements[0]);
  const scan = nodes((await explain(count(and(named)))).plan).find(({ table }) => table?.name === 'backwards');
  expect(scan.rows + scan.rows_removed).toBe(10);
});

test('an OR is advised an index for each alternative', async () => {
  const filter_group = or(where('Amt. Due', 'eq', 5), where('title', 'eq', 'x'), where('id', 'eq', 3));
  expect(await follow('filter_index', { resource: 'either', kind: 'count', query: { filter_group } })).toHaveLength(2);
});

test.each([
  ['contains', where('title', 'contains', 'c4ca4238a0')],
  ['includes', where('tags', 'includes', 't7')],
])('`%s` is advised a GIN index that it then uses', async (_, condition) => {
  const statements = await follow('filter_index', {
    resource: 'texts',
    kind: 'count',
    query: { filter_group: and(condition) },
  });
  expect(statements.at(-1)).toContain('USING gin');
});

test('a partitioned table is indexed one partition at a time, and then adopts those indexes', async () => {
  const query = { filter_group: and(where('Amt. Due', 'eq', 5)) };
  expect(await follow('filter_index', { resource: 'parted', kind: 'count', query })).toEqual([
    'CREATE INDEX CONCURRENTLY ON "public"."parted A" ("Amt. Due");',
    'CREATE INDEX CONCURRENTLY ON "public"."parted_b" ("Amt. Due");',
    'CREATE INDEX ON "public"."parted" ("Amt. Due");',
  ]);
  expect(await backroom.db.query(`SELECT FROM pg_indexes WHERE tablename = 'parted_b'`)).toHaveLength(2);
});

test('no index is advised for a filter that keeps most rows, or on a database view', async () => {
  const count = (resource, condition) => explain({ resource, kind: 'count', query: { filter_group: and(condition) } });
  expect(codes(await count('ruled', where('parity', 'eq', 1)))).toEqual(['dominant_scan', 'make_segment']);
  expect(codes(await count('seen', where('Amt. Due', 'eq', 5)))).toEqual(['dominant_scan']);
});

test('a plan that was not run still gets its advice', async () => {
  const query = { filter_group: and(where('Amt. Due', 'eq', 5)) };
  const explained = await explain({ resource: 'ruled', kind: 'count', query, analyze: false });
  expect(finding(explained, 'filter_index').message).toMatch(/about 20,000 rows of `ruled` to keep about 1\./);
});

test('a deep page is told to use a cursor, which reads only the page', async () => {
  const page = (pagination) => ({ resource: 'ruled', query: { pagination } });
  const before = await explain(page({ page: 500 }));
  expect(codes(before)).toContain('deep_page');
  expect(rowsRead(before)).toBeGreaterThan(10_000);
  const { meta } = (await backroom.api.post('/api/resources/ruled/query', { pagination: { page: 499 } })).body;
  const after = await explain(page({ cursor: meta.next_cursor }));
  expect(rowsRead(after)).toBeLessThan(500);
  expect(after.findings).toEqual([]);
});

test('a view made a segment reads only its page, and so does another sort once a view holds it', async () => {
  const { api } = backroom;
  const query = { filter_group: and(where('owner.tier', 'gt', 0)), sort: { property: 'owner.name' } };
  const view = (await api.post('/api/views', { name: 'Tiers', resource: 'ruled', query })).body;
  const before = await explain({ view: view.id });
  expect(finding(before, 'make_segment').message).toContain('the view `Tiers`');
  expect(rowsRead(before)).toBeGreaterThan(20_000);
  await api.post(`/api/views/${view.id}/segment?wait=true`, {});
  const after = await explain({ segment: 'Tiers' });
  expect(rowsRead(after)).toBeLessThan(500);
  expect(after.findings).toEqual([]);

  const resorted = { resource: 'ruled', query: { segment: 'Tiers', sort: { property: 'title' } } };
  expect(codes(await explain(resorted))).toContain('sort_not_carried');
  // A chart sorts its groups, which no view can help with.
  await api.post('/api/resources/ruled/aggregate', { segment: 'Tiers', group_by: [{ property: 'title' }] });
  const grouped = await explain((await api.get('/api/insights?kind=aggregate')).body.data[0].explain);
  expect(codes(grouped)).not.toContain('sort_not_carried');
  await api.post('/api/views', { name: 'By title', ...resorted });
  await api.post('/api/segments/Tiers/refresh?wait=true');
  expect(rowsRead(await explain(resorted))).toBeLessThan(500);
});
