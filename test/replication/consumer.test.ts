import { CONSUMER_LIMITS } from '../../src/changes/replication/consumer.js';
import { Lease } from '../../src/changes/replication/lease.js';
import { isVisible } from '../../src/changes/replication/visibility.js';
import { Home } from '../../src/db/home.js';
import { sql } from '../../src/db/sql.js';
import { createSource } from '../support/app.js';
import { sourceServer } from '../support/database.js';
import { onServer } from '../support/on-server.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';
import { createFeedHome, ITEMS, openInstance, slotsOf, WAIT_MS, whileOpen } from './kit.js';

let db, home;
const ends = [];

function instance(options = {}, { homeUrl = home.url, sourceUrl = db.url } = {}) {
  const one = openInstance(homeUrl, sourceUrl, options);
  ends.push(one.stop);
  return one;
}

async function proxy(url) {
  const made = await proxyTo(url);
  ends.push(made.close);
  return made;
}

const epochOf = (fingerprint) => fingerprint.apart.main.epoch;

beforeAll(async () => {
  [db, home] = await Promise.all([createSource(ITEMS), createFeedHome()]);
});

afterEach(async () => {
  jest.restoreAllMocks();
  while (ends.length > 0) await ends.pop()();
  await home.query('TRUNCATE subscribers, backroom.changes, backroom.feeds');
  await db.query('UPDATE items SET parent = 10');
});

afterAll(() => Promise.all([db?.drop(), home?.drop()]));

test('there is a temporary slot only while something subscribes and Backroom runs', async () => {
  const one = instance();
  const first = await one.subscribe({ items: ['parent'] });
  expect(await slotsOf(db)).toMatchObject([{ slot_name: epochOf(first), temporary: true }]);
  expect(await one.feed.streams()).toMatchObject([{ source: 'main', state: 'following', error: null }]);

  await home.query('DELETE FROM subscribers');
  await until(async () => (await slotsOf(db)).length === 0 && (await one.feed.streams())[0].state === 'idle');
  await one.feed.trim();
  expect(await home.query('SELECT FROM backroom.feed_links')).toEqual([]);

  await one.subscribe({ items: ['parent'] });
  await one.stop();
  expect([await slotsOf(db), one.warnings]).toEqual([[], []]);
});

test('an instance that stops while its slot waits for an open transaction leaves none', async () => {
  const one = instance();
  await whileOpen(db, 'UPDATE items SET parent = 11', async () => {
    void one.subscribe({ items: ['id'] }, 'test', 1).catch(() => {});
    await until(async () => (await slotsOf(db)).length === 1);
    await one.stop();
    expect(await slotsOf(db)).toEqual([]);
  });
});

test('one that is killed then leaves none either, though the transaction stays open', async () => {
  const source = await proxy(db.url);
  const one = instance({}, { sourceUrl: source.url });
  await whileOpen(db, 'UPDATE items SET parent = 11', async () => {
    void one.subscribe({ items: ['id'] }, 'test', 1).catch(() => {});
    await until(async () => (await slotsOf(db)).length === 1);
    // No cancel request gets through, as none would be sent.
    source.refuse();
    await until(async () => (await slotsOf(db)).length === 0);
  });
});

test('one instance consumes for all, and another takes over with a new epoch', async () => {
  const [first, second] = [instance(), instance({ consumes: false })];
  const before = await second.subscribe({ items: ['parent'] });
  second.start();
  for (const parent of [11, 12, 13]) {
    await db.query('UPDATE items SET parent = $1', [parent]);
    expect(await second.drain(before)).toEqual([{ parent: `${parent - 1}` }, { parent: `${parent}` }]);
  }
  expect(await slotsOf(db)).toMatchObject([{ slot_name: epochOf(before) }]);

  await first.stop();
  expect(await second.feed.reach(before, 0)).toBe('broken');
  const after = await second.subscribe({ items: ['parent'] });
  await db.query('UPDATE items SET parent = 14');
  expect(await second.drain(after)).toEqual([{ parent: '13' }, { parent: '14' }]);
  expect(await second.feed.reach(before, WAIT_MS)).toBe('broken');
});

test('a lease whose slot is gone is taken at once, as after a kill', async () => {
  await home.query(`
    INSERT INTO backroom.feeds (source, state, epoch, expires_at) VALUES ('main', 'following', 'backroom_0', 'infinity')`);
  expect(epochOf(await instance().subscribe({ items: ['id'] }))).not.toBe('backroom_0');
});

test('a copy of the home does not rely on the slot of the original', async () => {
  const fingerprint = await instance().subscribe({ items: ['id'] });
  const copy = await createFeedHome();
  ends.push(copy.drop);
  await copy.query(`INSERT INTO backroom.feeds (source, state, epoch) VALUES ('main', 'following', $1)`, [
    epochOf(fingerprint),
  ]);
  const { feed } = instance({}, { homeUrl: copy.url });
  expect(await feed.reach(fingerprint, WAIT_MS)).toBe('broken');
  expect(await feed.streams()).toMatchObject([{ state: 'abandoned' }]);
  await feed.trim();
  expect(await feed.streams()).toMatchObject([{ state: 'idle' }]);
});

test('a source that is down is behind, and what it wrote meanwhile is a gap', async () => {
  const between = await proxy(db.url);
  const one = instance({}, { sourceUrl: between.url });
  const before = await one.subscribe({ items: ['parent'] });
  between.freeze();
  expect(await one.feed.reach(before, 100)).toBe('behind');
  between.refuse();
  expect(await one.feed.reach(before, 100)).toBe('behind');
  await db.query('UPDATE items SET parent = 11');
  await until(async () => (await one.feed.streams())[0].error !== null);
  expect(one.warnings[0]).toContain('is not being followed');

  between.restore();
  await until(async () => (await one.feed.reach(before, 0)) === 'broken');
  const after = await one.subscribe({ items: ['parent'] });
  await db.query('UPDATE items SET parent = 12');
  expect(await one.drain(after)).toEqual([{ parent: '11' }, { parent: '12' }]);
});

test('a home that is away for a moment makes no gap, and one that stays silent costs the slot', async () => {
  jest.replaceProperty(CONSUMER_LIMITS, 'silenceMs', 3000);
  const between = await proxy(home.url);
  const [consumer, reader] = [instance({}, { homeUrl: between.url }), instance({ consumes: false })];
  const fingerprint = await reader.subscribe({ items: ['parent'] });
  between.refuse();
  await db.query('UPDATE items SET parent = 11');
  expect(await reader.feed.reach(fingerprint, 100)).toBe('behind');
  between.restore();
  expect(await reader.drain(fingerprint)).toEqual([{ parent: '10' }, { parent: '11' }]);

  between.freeze();
  await until(async () => (await slotsOf(db)).length === 0);
  expect(await reader.feed.reach(fingerprint, 0)).toBe('broken');
  expect(consumer.warnings).toEqual([expect.stringContaining('has not answered for 3 s')]);
  between.restore();
});

test('a source that turns connections away loses the slot at once, even while the home is away too', async () => {
  jest.replaceProperty(CONSUMER_LIMITS, 'silenceMs', 600_000);
  const between = await proxy(home.url);
  await instance({}, { homeUrl: between.url }).subscribe({ items: ['parent'] });
  between.refuse();
  await db.query('UPDATE items SET parent = 11');
  // As in a fast shutdown, which leaves the sender running until its consumer has confirmed everything.
  await onServer(async (server) => {
    await server.query(`ALTER DATABASE ${db.name} ALLOW_CONNECTIONS false`);
    try {
      const sessions = `FROM pg_stat_activity WHERE datname = $1 AND application_name = 'backroom'`;
      await server.query(`SELECT pg_terminate_backend(pid) ${sessions} AND backend_type = 'client backend'`, [db.name]);
      await until(async () => (await server.query(`SELECT ${sessions}`, [db.name])).rowCount === 0);
    } finally {
      await server.query(`ALTER DATABASE ${db.name} ALLOW_CONNECTIONS true`);
    }
  }, sourceServer());
  await until(async () => (await slotsOf(db)).length === 0);
  between.restore();
});

test.each([
  ['has passed to another', `epoch = 'another'`],
  ['has run out', 'expires_at = now()'],
  ['is in a home that lost writes', 'writes = writes - 1'],
])('nothing is written under a lease that %s', async (_, change) => {
  await home.query(`INSERT INTO backroom.feeds (source, epoch, expires_at) VALUES ('main', 'ours', 'infinity')`);
  const lease = new Lease(new Home(home.pool), 'ours');
  const log = (topic) => lease.write({ also: [sql`INSERT INTO backroom.changes (source) SELECT ${topic} FROM held`] });
  await log('before');
  await home.query(`UPDATE backroom.feeds SET ${change}`);
  await expect(log('after')).rejects.toThrow('lease');
  expect(await home.query('SELECT source FROM backroom.changes')).toEqual([{ source: 'before' }]);
});

test('readers who come together share one question to the source', async () => {
  const one = instance();
  const fingerprint = await one.subscribe({ items: ['id'] });
  const asked = jest.spyOn(one.source, 'frequent');
  await Promise.all(Array.from({ length: 20 }, () => one.feed.reach(fingerprint, 0)));
  expect(asked).toHaveBeenCalledTimes(1);
});

test('a source in another encoding is followed by a role that may only read and replicate', async () => {
  const name = `${db.name}_latin`;
  const onSource = (text) => onServer((client) => client.query(text), sourceServer());
  await onSource(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'`);
  await onSource(
    `CREATE ROLE ${name} LOGIN REPLICATION PASSWORD 'x'; ALTER ROLE ${name} SET default_transaction_read_only = on`,
  );
  ends.push(() => onSource(`DROP DATABASE ${name} WITH (FORCE)`).then(() => onSource(`DROP ROLE ${name}`)));
  const url = Object.assign(new URL(db.url), { pathname: `/${name}` });
  const asOwner = (text) => onServer((client) => client.query(text), url.href);
  await asOwner(`
    CREATE TABLE "été" (id text PRIMARY KEY, "mère" text); INSERT INTO "été" VALUES ('ñ', 'Zoë');
    GRANT SELECT ON "été" TO ${name}; CREATE PUBLICATION "Père's, ""own""" FOR TABLE "été"`);
  const sourceUrl = Object.assign(new URL(url), { username: name, password: 'x' }).href;
  const one = instance({ publication: `Père's, "own"` }, { sourceUrl });
  const fingerprint = await one.subscribe({ été: ['mère'] });
  await asOwner(`UPDATE "été" SET "mère" = 'Åsa'`);
  expect(await one.drain(fingerprint)).toEqual([{ mère: 'Zoë' }, { mère: 'Åsa' }]);
});

test('a transaction ID of 32 bits is placed in a snapshot that spans a wraparound', () => {
  const wrap = 5 * 2 ** 32;
  const snapshot = `${wrap - 2}:${wrap + 6}:${wrap - 2},${wrap + 4}`;
  const ids = [2 ** 32 - 3, 2 ** 32 - 2, 2 ** 32 - 1, 3, 4, 5, 6, 7];
  expect(ids.filter((xid) => isVisible(xid, snapshot))).toEqual([2 ** 32 - 3, 2 ** 32 - 1, 3, 5]);
});
