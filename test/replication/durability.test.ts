import { CONSUMER_LIMITS } from '../../src/changes/replication/consumer.js';
import { checkFeed } from '../../src/cli/doctor/check-feed.js';
import { cleanUp, onCleanUp, startPair, urlWith } from '../deployment/servers.js';
import { until } from '../support/waiting.js';
import { createFeedHome, ITEMS, openInstance, slotsOf, whileOpen } from './kit.js';

// These change how a whole server commits, so they have one of their own.

let primary, replica, home, one;

const SETUP = `${ITEMS}; CREATE TABLE other (id int); CREATE PUBLICATION backroom FOR TABLE items;
  CREATE ROLE reader LOGIN REPLICATION PASSWORD 'x'; GRANT SELECT ON items TO reader;
  ALTER ROLE reader SET default_transaction_read_only = on`;

const follow = (server) => (one = openInstance(home.url, urlWith(server.url, { username: 'reader', password: 'x' })));

async function setStandbyNames(names) {
  await primary.query(`ALTER SYSTEM SET synchronous_standby_names = '${names}'`);
  await primary.query('SELECT pg_reload_conf()');
}

async function setFeedback(value) {
  await replica.query(`ALTER SYSTEM SET hot_standby_feedback = ${value}`);
  await replica.query('SELECT pg_reload_conf()');
}

/** Runs `work` while a commit of `statement` is in the log but waits for a standby that never answers. */
async function whileCommitWaits(statement, work) {
  const waiting = () => primary.query(`SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep'`);
  let committed;
  await setStandbyNames('absent');
  try {
    // The setting takes a moment to reach every process.
    await until(async () => {
      if ((await waiting()).length > 0) return true;
      committed ??= primary.query('INSERT INTO other VALUES (0)').then(() => (committed = undefined));
    });
    await primary.query(`SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'`);
    await committed;
    committed = primary.query(statement);
    await until(async () => (await waiting()).length > 0);
    await work();
  } finally {
    await setStandbyNames('');
    await committed;
  }
}

beforeAll(async () => {
  // Left to itself, the server flushes its log too seldom for any of these tests.
  const settings = { wal_level: 'logical', wal_writer_delay: '10s', bgwriter_delay: '10s', autovacuum: 'off' };
  ({ primary, replica } = await startPair((db) => db.query(SETUP), {}, settings));
  await setFeedback('on');
  home = await createFeedHome();
  onCleanUp(home.drop);
});

afterEach(async () => {
  jest.restoreAllMocks();
  await one.stop();
  await home.query('TRUNCATE subscribers, backroom.changes, backroom.feeds');
  await primary.query('UPDATE items SET parent = 10');
});

afterAll(cleanUp);

test('a commit that is visible before it is flushed is waited for', async () => {
  const fingerprint = await follow(primary).subscribe({ items: ['parent'] });
  for (const parent of [11, 12, 13]) {
    await primary.query(`SET LOCAL synchronous_commit = off; UPDATE items SET parent = ${parent}`);
    expect(await one.drain(fingerprint)).toEqual([{ parent: `${parent - 1}` }, { parent: `${parent}` }]);
  }
});

test('log that nobody flushes does not hold a reader up, and a quiet source is not written to', async () => {
  const fingerprint = await follow(primary).subscribe({ items: ['parent'] });
  await whileOpen(primary, 'INSERT INTO other VALUES (1)', async () => {
    expect(await one.feed.reach(fingerprint, 3000)).toBe('current');
  });
  const snapshot = () => primary.query('SELECT pg_current_snapshot()::text');
  await one.drain(fingerprint);
  const before = await snapshot();
  for (let read = 0; read < 5; read++) await one.drain(fingerprint);
  expect(await snapshot()).toEqual(before);
});

test('a commit that waits for a synchronous standby is logged only once it is visible', async () => {
  const fingerprint = await follow(primary).subscribe({ items: ['parent'] });
  await whileCommitWaits('UPDATE items SET parent = 11', async () => {
    const [{ end }] = await primary.query('SELECT pg_current_wal_flush_lsn() AS end');
    const sent = `SELECT FROM pg_stat_replication WHERE application_name = 'backroom' AND sent_lsn >= $1`;
    await until(async () => (await primary.query(sent, [end])).length > 0);
    expect(await one.feed.reach(fingerprint, 300)).toBe('behind');
    expect(await primary.query('SELECT parent FROM items')).toEqual([{ parent: 10 }]);
    expect(await home.query('SELECT FROM backroom.changes')).toEqual([]);
  });
  expect(await one.drain(fingerprint)).toEqual([{ parent: '10' }, { parent: '11' }]);
});

test('a consumer that falls too far behind drops its slot', async () => {
  const fingerprint = await follow(primary).subscribe({ items: ['parent'] });
  jest.replaceProperty(CONSUMER_LIMITS, 'lagBytes', 1024 ** 2);
  await whileCommitWaits('UPDATE items SET parent = 11', async () => {
    await primary.query('SET LOCAL synchronous_commit = local; INSERT INTO other SELECT generate_series(1, 30000)');
    await until(async () => (await one.feed.reach(fingerprint, 0)) === 'broken');
  });
  await until(() => one.warnings.length > 0);
  expect(one.warnings[0]).toContain('more than 1 MB of log behind');
});

test('so does one for which an open transaction makes the server keep too much log', async () => {
  const fingerprint = await follow(primary).subscribe({ items: ['parent'] });
  jest.replaceProperty(CONSUMER_LIMITS, 'keptBytes', 1024 ** 2);
  await whileOpen(primary, 'INSERT INTO other SELECT generate_series(1, 30000)', async () => {
    await until(async () => (await one.feed.reach(fingerprint, 100)) === 'broken' && one.warnings.length > 0);
  });
  expect(one.warnings[0]).toContain('keep more than 1 MB');
});

test('it never stands in for a synchronous standby', async () => {
  await follow(primary).subscribe({ items: ['parent'] });
  await setStandbyNames('ANY 1 (*)');
  try {
    await until(async () => (await slotsOf(primary)).length === 0 && one.warnings.length > 0);
    expect(one.warnings[0]).toContain('synchronous_standby_names');
    await expect(one.subscribe({ items: ['parent'] })).rejects.toMatchObject({ code: 'cannot_be_live' });
  } finally {
    await setStandbyNames('');
  }
});

test('a hot standby is followed', async () => {
  let fingerprint;
  const subscribed = follow(replica)
    .subscribe({ items: ['parent'] })
    .then((taken) => (fingerprint = taken));
  // A slot on a standby waits for this record, which a primary that is written to logs every 15 s.
  await until(() => primary.query('SELECT pg_log_standby_snapshot()').then(() => fingerprint));
  await subscribed;
  await one.drain(fingerprint);
  await primary.query('UPDATE items SET parent = 11');
  await until(async () => (await replica.query('SELECT FROM items WHERE parent = 11')).length > 0);
  expect(await one.drain(fingerprint)).toEqual([{ parent: '10' }, { parent: '11' }]);
  expect(await slotsOf(primary)).toEqual([]);
});

test('doctor warns of a standby that gives no feedback, until its statements are run', async () => {
  const { source } = follow(replica);
  const warnings = async () =>
    (await checkFeed(source, {}, { introspect: true })).filter(({ status }) => status !== 'ok');
  await setFeedback('off');
  await until(async () => (await warnings()).length > 0);
  const [{ status, statements }] = await warnings();
  expect(status).toBe('warning');
  for (const statement of statements) await replica.query(statement);
  await until(async () => (await warnings()).length === 0);
});
