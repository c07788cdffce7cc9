import { MOST_ROWS_LOGGED } from '../../src/changes/replication/change-writer.js';
import { createSource } from '../support/app.js';
import { until } from '../support/waiting.js';
import { createFeedHome, openInstance, whileOpen } from './kit.js';

// It does not compress, and so is stored outside its row.
const LARGE = `(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 400) n)`;

let db, home, one;

beforeAll(async () => {
  [db, home] = await Promise.all([createSource('CREATE TABLE anchor (id int PRIMARY KEY)'), createFeedHome()]);
  await db.query(`
    ALTER DATABASE ${db.name} SET DateStyle = 'SQL, DMY'; ALTER DATABASE ${db.name} SET TimeZone = 'Asia/Tokyo';
    ALTER DATABASE ${db.name} SET bytea_output = escape; ALTER DATABASE ${db.name} SET extra_float_digits = -3`);
  one = openInstance(home.url, db.url);
  // It keeps the slot between the tests.
  await one.subscribe({ anchor: ['id'] }, 'anchor');
});

afterAll(async () => {
  await one?.stop();
  await Promise.all([db?.drop(), home?.drop()]);
});

/** Gives a function that runs a statement, and answers with what was logged for it. */
async function follow(setup, tables, name?) {
  await db.query(setup);
  const fingerprint = await one.subscribe(tables, name);
  await one.drain(fingerprint);
  const logOf = async (statement) => {
    await db.query(statement);
    return one.drain(fingerprint);
  };
  return Object.assign(logOf, { fingerprint });
}

async function linksKept() {
  await one.feed.trim();
  return Number((await home.query('SELECT count(*) FROM backroom.feed_links'))[0].count);
}

test('a delete or an update logs the old parent, which the default replica identity does not send', async () => {
  const logOf = await follow(
    `CREATE TABLE items (id int PRIMARY KEY, parent bigint, note text);
     INSERT INTO items VALUES (1, 10), (2, 9007199254740993), (3, NULL)`,
    { items: ['parent'] },
  );
  expect(await logOf('UPDATE items SET parent = 11 WHERE id = 1')).toEqual([{ parent: '10' }, { parent: '11' }]);
  expect(await logOf('DELETE FROM items WHERE id = 2')).toEqual([{ parent: '9007199254740993' }]);
  expect(await logOf('UPDATE items SET parent = 30 WHERE id = 3')).toEqual([{ parent: '30' }, { parent: null }]);
  expect(await logOf('UPDATE items SET id = 4 WHERE id = 1')).toEqual([{ parent: '11' }]);
  expect(await logOf('DELETE FROM items WHERE id = 4')).toEqual([{ parent: '11' }]);
  expect(
    await logOf('INSERT INTO items VALUES (5, 50); DELETE FROM items WHERE id = 5; INSERT INTO items VALUES (5, 51)'),
  ).toEqual([{ parent: '50' }, { parent: '51' }]);
  expect(await logOf('DELETE FROM items WHERE id = 5')).toEqual([{ parent: '51' }]);
  expect(await logOf('BEGIN; DELETE FROM items; ROLLBACK')).toEqual([]);
  expect(await linksKept()).toBe(1);
  expect(await logOf('INSERT INTO items VALUES (6, 60); TRUNCATE items; INSERT INTO items VALUES (7, 70)')).toContain(
    null,
  );
  expect(await logOf('DELETE FROM items')).toEqual([{ parent: '70' }]);
  expect(await linksKept()).toBe(0);
});

test('no links are kept where the replica identity covers them, and a full one tells which columns changed', async () => {
  const logOf = await follow(
    `CREATE TABLE pairs (a int, b text, note text, PRIMARY KEY (a, b)); INSERT INTO pairs VALUES (1, 'x');
     CREATE TABLE indexed (id int PRIMARY KEY, parent int NOT NULL, CONSTRAINT wide UNIQUE (id, parent));
     ALTER TABLE indexed REPLICA IDENTITY USING INDEX wide; INSERT INTO indexed VALUES (1, 5);
     CREATE TABLE whole (owner int, state text, note text); ALTER TABLE whole REPLICA IDENTITY FULL;
     INSERT INTO whole VALUES (7, 'new', ${LARGE})`,
    { pairs: ['b'], indexed: ['parent'], whole: { links: ['owner'], columns: ['owner', 'state'], related: true } },
  );
  expect(await logOf(`UPDATE pairs SET b = 'y'`)).toEqual([{ b: 'x' }, { b: 'y' }]);
  expect(await logOf(`UPDATE pairs SET note = 'n'`)).toEqual([{ b: 'y' }]);
  expect(await logOf('UPDATE indexed SET parent = 6')).toEqual([{ parent: '5' }, { parent: '6' }]);
  expect(await logOf(`UPDATE whole SET state = 'old'`)).toEqual([{ owner: '7', '': ['state'] }]);
  expect(await logOf('UPDATE whole SET owner = 8')).toEqual([{ owner: '8', '': ['owner'] }, { owner: '7' }]);
  expect(await logOf(`UPDATE whole SET note = 'unwatched'`)).toEqual([]);
  expect(await linksKept()).toBe(0);
});

test('a large link or key that an update leaves out is logged all the same', async () => {
  const [{ large, key }] = await db.query(`SELECT ${LARGE} AS large, left(${LARGE}, 2500) AS key`);
  const logOf = await follow(
    `CREATE TABLE toasted (id text PRIMARY KEY, parent text, n int);
     ALTER TABLE toasted ALTER id SET STORAGE EXTERNAL; INSERT INTO toasted VALUES ('${key}', '${large}', 0)`,
    { toasted: ['id', 'parent'] },
  );
  expect(await logOf('UPDATE toasted SET n = 1')).toEqual([{ id: key, parent: large }]);
  expect(await logOf(`UPDATE toasted SET id = 'short'`)).toContainEqual({ id: 'short', parent: large });
  expect(await logOf('DELETE FROM toasted')).toEqual([{ id: 'short', parent: large }]);
});

test("values are printed as our own sessions print them, whatever the database's defaults", async () => {
  const logOf = await follow(
    `CREATE TABLE "odd ""one""" (at timestamptz, bytes bytea, f float8, "a ""b""" text, doc jsonb, PRIMARY KEY (at, bytes));
     INSERT INTO "odd ""one""" VALUES ('2024-03-04 05:06:07.123456Z', '\\x00ff', 0.1234567890123456, 'é"\\', '{"n": 1}')`,
    { 'odd "one"': ['a "b"', 'at', 'bytes', 'doc', 'f'] },
  );
  expect(await logOf('DELETE FROM "odd ""one"""')).toEqual([
    { at: '2024-03-04 05:06:07.123456+00', bytes: '\\x00ff', f: '0.1234567890123456', 'a "b"': 'é"\\', doc: { n: 1 } },
  ]);
});

describe.each([false, true])('with publish_via_partition_root = %s', (byRoot) => {
  const [table, keyless] = [`parts_${byRoot}`, `keyless_${byRoot}`];
  beforeAll(() => db.query(`ALTER PUBLICATION backroom SET (publish_via_partition_root = ${byRoot})`));
  afterAll(() => db.query('ALTER PUBLICATION backroom SET (publish_via_partition_root = false)'));

  test('a row is followed from one partition to another, whatever their columns and identities', async () => {
    const logOf = await follow(
      `CREATE TABLE ${table} (id int, zone int, parent int, PRIMARY KEY (id, zone)) PARTITION BY LIST (zone);
       CREATE TABLE ${table}_1 PARTITION OF ${table} FOR VALUES IN (1);
       CREATE TABLE ${table}_2 (parent int, zone int NOT NULL, id int NOT NULL);
       ALTER TABLE ${table} ATTACH PARTITION ${table}_2 FOR VALUES IN (2);
       ALTER TABLE ${table} REPLICA IDENTITY FULL; ALTER TABLE ${table}_2 REPLICA IDENTITY FULL;
       INSERT INTO ${table} VALUES (1, 1, 10), (1, 2, 20)`,
      { [table]: ['parent'] },
    );
    expect(await logOf(`UPDATE ${table} SET id = 2, zone = 2, parent = 11 WHERE zone = 1`)).toEqual([
      { parent: '10' },
      { parent: '11' },
    ]);
    expect(await logOf(`DELETE FROM ${table}_2`)).toEqual([{ parent: '11' }, { parent: '20' }]);
    await db.query(`TRUNCATE ${table}_1`);
    // By root, the stream says nothing of that.
    if (byRoot) expect(await one.feed.reach(logOf.fingerprint, 0)).toBe('broken');
    else expect(await logOf('')).toEqual([null]);
  });

  test('partitions that repeat a key are not taken for one another', async () => {
    const logOf = await follow(
      `CREATE TABLE ${keyless} (id int, zone int, parent int) PARTITION BY LIST (zone);
       CREATE TABLE ${keyless}_1 PARTITION OF ${keyless} (PRIMARY KEY (id)) FOR VALUES IN (1);
       CREATE TABLE ${keyless}_2 PARTITION OF ${keyless} (PRIMARY KEY (id)) FOR VALUES IN (2);
       INSERT INTO ${keyless} VALUES (1, 1, 10), (1, 2, 20)`,
      { [keyless]: ['parent'] },
    );
    expect(await logOf(`DELETE FROM ${keyless} WHERE zone = 2`)).toEqual(byRoot ? [null] : [{ parent: '20' }]);
  });
});

test("an inheritance child's rows are logged as its parent's, by its own key", async () => {
  const logOf = await follow(
    `CREATE TABLE base (id int PRIMARY KEY, parent int); CREATE TABLE twin (PRIMARY KEY (id)) INHERITS (base);
     CREATE TABLE coded (code text PRIMARY KEY) INHERITS (base);
     INSERT INTO base VALUES (1, 10); INSERT INTO twin VALUES (1, 20); INSERT INTO coded VALUES (1, 30, 'c')`,
    { base: ['parent'] },
  );
  expect(await logOf('DELETE FROM twin')).toEqual([{ parent: '20' }]);
  expect(await logOf('DELETE FROM base')).toEqual([{ parent: '10' }, { parent: '30' }]);
});

test('a migration that rewrites a link breaks the fingerprint, and the link is copied anew', async () => {
  const logOf = await follow('CREATE TABLE moved (id int PRIMARY KEY, parent int); INSERT INTO moved VALUES (1, 10)', {
    moved: ['parent'],
  });
  expect(await logOf('ALTER TABLE moved ADD extra int; UPDATE moved SET parent = 11')).toEqual([
    { parent: '10' },
    { parent: '11' },
  ]);
  await db.query('UPDATE moved SET parent = 12; ALTER TABLE moved ALTER parent TYPE bigint USING parent + 100');
  expect(await one.feed.reach(logOf.fingerprint, 0)).toBe('broken');
  const again = await follow('', { moved: ['parent'] });
  expect(again.fingerprint.apart.main.epoch).toBe(logOf.fingerprint.apart.main.epoch);
  expect(await again('DELETE FROM moved')).toEqual([{ parent: '112' }]);
});

test('so does renaming the key by which links are kept', async () => {
  const logOf = await follow(
    'CREATE TABLE renamed (id int PRIMARY KEY, parent int); INSERT INTO renamed VALUES (1, 10)',
    {
      renamed: { links: ['parent'], columns: ['parent'] },
    },
  );
  await db.query(
    'ALTER TABLE renamed RENAME id TO code; UPDATE renamed SET parent = 11; ALTER TABLE renamed RENAME code TO id',
  );
  expect(await one.feed.reach(logOf.fingerprint, 0)).toBe('broken');
  const again = await follow('', { renamed: ['parent'] });
  expect(await again('DELETE FROM renamed')).toEqual([{ parent: '11' }]);
});

test('links are right after being copied under writes, and another subscriber loses nothing meanwhile', async () => {
  const logOf = await follow(
    `CREATE TABLE busy (id int PRIMARY KEY, a int, b int); INSERT INTO busy SELECT n, 0, 0 FROM generate_series(1, 12000) n`,
    { busy: ['a'] },
  );
  let [copied, round] = [false, 0];
  const subscribed = one.subscribe({ busy: ['b'] }, 'second').finally(() => (copied = true));
  while (!copied) await db.query(`UPDATE busy SET a = $1, b = $1 WHERE id % 1000 = 0`, [++round]);
  const logged = await one.drain(await subscribed);
  expect(new Set(logged.map((links) => links?.a))).toEqual(new Set([...Array(round + 1).keys()].map(String)));
  expect(await logOf('DELETE FROM busy WHERE id % 1000 = 0')).toEqual([{ a: `${round}`, b: `${round}` }]);
  expect(await linksKept()).toBe(2 * 11_988);

  await home.query(`DELETE FROM subscribers WHERE name = 'second'`);
  await until(async () => (await linksKept()) === 11_988);
});

test('subscribing waits for a transaction that has already written to the table', async () => {
  await db.query('CREATE TABLE early (id int PRIMARY KEY)');
  let subscribed, done;
  await whileOpen(db, 'INSERT INTO early VALUES (1)', async () => {
    subscribed = one.subscribe({ early: ['id'] }).then(() => (done = true));
    await until(
      async () => (await db.query(`SELECT FROM pg_stat_activity WHERE query ~ 'DISTINCT virtual[t]'`)).length,
    );
    expect(done).toBeUndefined();
  });
  await subscribed;
});

test('a very large transaction is logged as a reset, and its links are kept', async () => {
  const logOf = await follow('CREATE TABLE bulk (id int PRIMARY KEY, parent int)', { bulk: ['parent'] });
  const last = MOST_ROWS_LOGGED + 1;
  expect(await logOf(`INSERT INTO bulk SELECT n, n / ${last} FROM generate_series(1, ${last}) n`)).toEqual([
    { parent: '0' },
    null,
  ]);
  expect(await logOf(`DELETE FROM bulk WHERE id = ${last}`)).toEqual([{ parent: '1' }]);
});
