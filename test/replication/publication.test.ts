import pg from 'pg';
import { apartDigest, takeApartFingerprint } from '../../src/changes/replication/fingerprint.js';
import { obstaclesTo } from '../../src/changes/replication/publication.js';
import { refuseObstacles } from '../../src/changes/refusals.js';
import { tableTopic } from '../../src/changes/subscriptions.js';
import { Source } from '../../src/db/source.js';
import { sql } from '../../src/db/sql.js';
import { createSource, startBackroom } from '../support/app.js';

const TABLES = `
  CREATE TYPE mood AS ENUM ('calm', 'cross');
  CREATE TABLE people (id integer PRIMARY KEY, mood mood, note text);
  CREATE TABLE "Odd ""tags" (person_id integer, tag text);
  CREATE TABLE visits (id integer PRIMARY KEY, person_id integer, twice integer GENERATED ALWAYS AS (id * 2) STORED)
    PARTITION BY RANGE (id);
  CREATE TABLE early PARTITION OF visits FOR VALUES FROM (0) TO (100);
  CREATE TABLE late PARTITION OF visits FOR VALUES FROM (100) TO (200);
  CREATE TABLE notes (id integer PRIMARY KEY);
  CREATE TABLE old_notes (PRIMARY KEY (id)) INHERITS (notes);
  CREATE UNLOGGED TABLE cache (id integer PRIMARY KEY)`;

const COLUMNS = {
  people: ['id', 'mood'],
  'Odd "tags': ['person_id'],
  visits: ['person_id'],
  early: ['id'],
  notes: ['id'],
  cache: ['id'],
};

function watching(names, links?) {
  return Object.fromEntries(
    names.map((name) => {
      const table = { schema: 'public', name, source: 'crm' };
      return [tableTopic(table, true), { table, columns: COLUMNS[name], links: links ?? COLUMNS[name].slice(0, 1) }];
    }),
  );
}

let db, source;
beforeAll(async () => {
  db = await createSource('', false);
  source = new Source(db.pool, { name: 'crm', apart: true, publication: 'Mine' });
});
beforeEach(() =>
  db.query(`DROP PUBLICATION IF EXISTS "Mine"; DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${TABLES}`),
);
afterAll(() => db?.drop());

const refusal = (subscriptions, from = source) =>
  obstaclesTo(from, subscriptions)
    .then((obstacles) => refuseObstacles([[from.traits.name, obstacles]]))
    .catch((problem) => problem);

describe('a publication that will not do', () => {
  it.each([
    ['SELECT', ['people', 'visits'], 'there is no publication "Mine"'],
    ['CREATE PUBLICATION "Mine" FOR TABLE visits', ['people', 'visits'], 'leaves out public.people.'],
    ['CREATE PUBLICATION "Mine" FOR TABLE early', ['visits'], 'leaves out public.visits.'],
    ['CREATE PUBLICATION "Mine" FOR TABLE ONLY notes', ['notes'], 'leaves out public.old_notes.'],
    ['CREATE PUBLICATION "Mine"', ['notes'], 'leaves out public.notes, public.old_notes.'],
    ['CREATE PUBLICATION "Mine" FOR TABLE people WHERE (id > 5)', ['people'], 'some rows of public.people'],
    ['CREATE PUBLICATION "Mine" FOR TABLE late WHERE (id > 5), early', ['visits'], 'some rows of public.late'],
    ['CREATE PUBLICATION "Mine" FOR TABLE people (id, note)', ['people'], 'the column "mood" of public.people'],
    [`CREATE PUBLICATION "Mine" FOR ALL TABLES WITH (publish = 'insert, update')`, ['people'], 'delete and truncate'],
    ['CREATE PUBLICATION "Mine" FOR ALL TABLES', ['cache'], 'public.cache is unlogged'],
    ['CREATE PUBLICATION "Mine"', ['Odd "tags'], 'has no replica identity'],
    [
      'CREATE PUBLICATION "Mine" FOR TABLE visits WITH (publish_via_partition_root)',
      ['early'],
      "published as its parent's",
    ],
  ])('is refused, with statements that mend it: %s, for %j', async (setup, tables, reason) => {
    await db.query(setup);
    const problem = await refusal(watching(tables));
    expect(problem).toMatchObject({ code: 'cannot_be_live', message: expect.stringContaining(reason) });
    for (const statement of problem.details.statements) await db.query(statement);
    expect(await refusal(watching(tables))).toBeUndefined();
    // The advice must not cost the application its right to delete.
    for (const table of tables) await db.query(`DELETE FROM ${pg.escapeIdentifier(table)}`);
  });

  it('is refused for a link that is generated, and when none is configured', async () => {
    await db.query('CREATE PUBLICATION "Mine" FOR TABLE visits');
    expect((await refusal(watching(['visits'], ['twice']))).message).toContain('"twice", a generated column');
    const unfollowed = await refusal(watching(['people']), new Source(db.pool, { name: 'main', apart: true }));
    expect(unfollowed.message).toContain('started with --publication backroom');
    expect(unfollowed.details.statements).toEqual(['CREATE PUBLICATION backroom FOR TABLE public.people;']);
  });

  it('is refused to a role that may not replicate', async () => {
    const role = `${db.name}_reader`;
    await db.query(`CREATE ROLE ${role} LOGIN PASSWORD 'secret'; CREATE PUBLICATION "Mine" FOR TABLE people`);
    const url = Object.assign(new URL(db.url), { username: role, password: 'secret' });
    const narrow = new Source(new pg.Pool({ connectionString: url.href }), source.traits);
    try {
      const { details } = await refusal(watching(['people']), narrow);
      expect(details.statements).toEqual([`ALTER ROLE ${role} REPLICATION;`]);
    } finally {
      await narrow.close();
      await db.query(`DROP ROLE ${role}`);
    }
  });
});

test('a rule across two sources is told at once what each of them lacks', async () => {
  const relations = { shop: { kind: 'one', target: 'crm:shops', on: { shop_id: 'id' } } };
  const { api, stop } = await startBackroom({
    apart: true,
    published: false,
    sql: 'CREATE TABLE sales (id integer PRIMARY KEY, shop_id integer)',
    sources: { crm: { sql: 'CREATE TABLE shops (id integer PRIMARY KEY)', published: false } },
    options: { resources: [{ table: 'sales', relations }] },
  });
  const filter_group = { conditional: 'and', expressions: [{ property: 'shop', operator: 'exist', values: [] }] };
  const segment = { name: 'sold', resource: 'sales', filter_group, freshness: 'live' };
  const { body } = await api.post('/api/segments', segment).finally(stop);
  expect(body.statements).toEqual([
    '/* In the main database: */',
    'CREATE PUBLICATION backroom FOR TABLE public.sales;',
    '/* In the source `crm`: */',
    'CREATE PUBLICATION backroom FOR TABLE public.shops;',
  ]);
});

it.each([
  ['FOR TABLE people (id, mood), early, late'],
  ['FOR TABLE people, visits WITH (publish_via_partition_root)'],
  ['FOR TABLES IN SCHEMA public'],
])('accepts a publication %s', async (what) => {
  await db.query(`CREATE PUBLICATION "Mine" ${what}`);
  expect(await refusal(watching(['people', 'visits']))).toBeUndefined();
});

describe('the fingerprint of a source apart', () => {
  const LISTED = 'FOR TABLE people, visits';
  async function survives(published, change) {
    await db.query(`CREATE PUBLICATION "Mine" ${published}; CREATE FUNCTION rate() RETURNS integer RETURN 1`);
    const { dependencies, digest } = await takeApartFingerprint(source, watching(['people', 'visits']), 'rate()');
    await db.query(change);
    const [now] = await source.query(sql`SELECT ${apartDigest(sql`${JSON.stringify(dependencies)}::jsonb`)} AS digest`);
    return now.digest === digest;
  }

  it.each([
    [LISTED, 'ALTER PUBLICATION "Mine" DROP TABLE people; ALTER PUBLICATION "Mine" ADD TABLE people'],
    [LISTED, `ALTER PUBLICATION "Mine" SET (publish = 'insert')`],
    [LISTED, 'DROP PUBLICATION "Mine"'],
    ['FOR TABLES IN SCHEMA public', 'ALTER PUBLICATION "Mine" DROP TABLES IN SCHEMA public'],
    [`${LISTED} WITH (publish_via_partition_root)`, 'TRUNCATE late'],
    [LISTED, 'ALTER TABLE visits DETACH PARTITION late'],
    [LISTED, 'CREATE TABLE later PARTITION OF visits DEFAULT'],
    [LISTED, 'ALTER TABLE people ALTER mood TYPE text'],
    [LISTED, 'ALTER TABLE people RENAME TO folk'],
    [LISTED, 'ALTER TABLE early REPLICA IDENTITY NOTHING'],
    [LISTED, `ALTER TYPE mood RENAME VALUE 'calm' TO 'quiet'`],
    [LISTED, 'CREATE OR REPLACE FUNCTION rate() RETURNS integer RETURN 2'],
  ])('changes, published %s, with %s', async (published, change) => {
    expect(await survives(published, change)).toBe(false);
  });

  it('stays through changes that do not concern the rule', async () => {
    const harmless = `ALTER TABLE people ADD age integer, DROP note; CREATE INDEX ON people (mood); ANALYZE people;
      ALTER PUBLICATION "Mine" ADD TABLE notes; INSERT INTO people VALUES (1); TRUNCATE late`;
    expect(await survives(LISTED, harmless)).toBe(true);
  });
});
