import { execFileSync } from 'node:child_process';
import { chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { recordLog } from '../nest/recorded-log.js';
import { createFeedHome, ITEMS, openInstance, slotsOf } from '../replication/kit.js';
import { all, begin, is, segmentsOf, SHOP, SHOP_ROWS } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { until } from '../support/waiting.js';
import {
  cleanUp,
  freePort,
  makeCertificate,
  onCleanUp,
  scratchFolder,
  startDaemon,
  startPostgres,
  urlWith,
} from './servers.js';

const WAITING = `CREATE FUNCTION wait() RETURNS text LANGUAGE sql SET lock_timeout = 0 AS 'SELECT pg_advisory_xact_lock_shared(7)::text';
  CREATE VIEW waiting AS SELECT wait() AS done;`;

/** The statements in the manual, so that what it promises is what is tested. */
const GRANTS = /```sql\n(CREATE ROLE backroom[^`]+)```/.exec(readFileSync('docs/operators/operations.md', 'utf8'))[1];

beforeAll(() => recordLog());
afterEach(cleanUp);

async function serve(db, databaseUrl) {
  const backroom = await startBackroom({ database: db, options: { databaseUrl, writable: true } });
  onCleanUp(backroom.stop);
  return backroom.api;
}

/** A day's work: search, a live segment, a write, its audit event, a rebuild, and a query that its client abandons. */
async function expectAllToWork(db, api, url) {
  const segments = segmentsOf(api);
  expect((await api.get('/api/resources/customers?search=ADA')).body.data).toHaveLength(1);
  await segments.make('big', 'orders', all(is('amount', 'gte', 100), is('customer', 'exist')), { freshness: 'live' });
  expect((await api.patch('/api/resources/orders/records/1', { values: { amount: '100' } })).status).toBe(200);
  await db.query(`DELETE FROM orders WHERE id = 3`);
  await until(async () => (await segments.keys('big')).join() === '1,2');
  expect(await segments.refresh('big')).toMatchObject({ state: 'ready', size: 2, drift: 0 });
  expect((await api.get('/api/resources/orders/records/1/history')).body.data).toHaveLength(1);
  expect((await api.delete('/api/segments/big')).status).toBe(204);

  const lock = await begin(db, 'SELECT pg_advisory_xact_lock(7)');
  const waiting = async () =>
    (await db.query(`SELECT FROM pg_stat_activity WHERE wait_event = 'advisory' AND query LIKE '%waiting%'`)).length;
  const leaving = new AbortController();
  const request = fetch(`${api.url}/api/resources/waiting`, {
    headers: { authorization: `Bearer ${api.token}` },
    signal: leaving.signal,
  });
  await until(waiting);
  const since = Date.now();
  leaving.abort();
  await expect(request).rejects.toThrow('aborted');
  await until(async () => !(await waiting()));
  // Had it not been cancelled, it would have ended only at the limit of 15 s.
  expect(Date.now() - since).toBeLessThan(14_000);

  // A migration gets past a query that holds its table, and the query is run again.
  const held = api.get('/api/resources/waiting');
  await until(waiting);
  await db.query('ALTER VIEW waiting RENAME TO waited; ALTER VIEW waited RENAME TO waiting');
  await lock.commit();
  expect((await held).status).toBe(200);
  expect(await runCli(['doctor', '--database-url', url])).toMatchObject({
    code: 0,
    stdout: expect.not.stringMatching(/failure|warning/),
  });
}

test('it works as a role with only the documented grants, on a partition that is made later too', async () => {
  const db = await startPostgres();
  await db.query(
    `${SHOP + SHOP_ROWS + WAITING} REVOKE ALL ON DATABASE postgres FROM PUBLIC; REVOKE ALL ON SCHEMA public FROM PUBLIC`,
  );
  await db.query(`
    CREATE ROLE app_owner; GRANT ALL ON SCHEMA public TO app_owner;
    CREATE TABLE events (id int PRIMARY KEY, kind text) PARTITION BY RANGE (id); ALTER TABLE events OWNER TO app_owner`);
  await db.query(GRANTS.replace('DATABASE app', 'DATABASE postgres'));
  const url = urlWith(db.url, { username: 'backroom', password: 'change-me' });
  const api = await serve(db, url);
  await expectAllToWork(db, api, url);

  const segments = segmentsOf(api);
  await segments.make('logins', 'events', is('kind', 'eq', 'login'), { freshness: 'live' });
  const untilFreshWith = (keys) =>
    until(async () => {
      const { data, meta } = await segments.list('logins');
      return meta.segment.fresh && data.map(({ key }) => key).join() === keys;
    });
  await db.query(`SET LOCAL ROLE app_owner;
    CREATE TABLE late_events PARTITION OF events FOR VALUES FROM (0) TO (100); INSERT INTO events VALUES (1, 'login')`);
  await untilFreshWith('1');
  expect(await segments.refresh('logins')).toMatchObject({ state: 'ready', size: 1 });
  await db.query('TRUNCATE late_events');
  await untilFreshWith('');
});

/** Gives the URL of a pooler in transaction mode. */
async function pgbouncerFor(db, more = '') {
  const [folder, port, server] = [scratchFolder(), await freePort(), new URL(db.url)];
  writeFileSync(path.join(folder, 'users.txt'), `"postgres" "${server.password}"\n`);
  const settings = `[databases]\n* = host=127.0.0.1 port=${server.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}
unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = ${folder}/users.txt\npool_mode = transaction\ndefault_pool_size = 6\nserver_round_robin = 1\n${more}`;
  writeFileSync(path.join(folder, 'pgbouncer.ini'), settings);
  await startDaemon('pgbouncer', [path.join(folder, 'pgbouncer.ini')], port, { unprivileged: true });
  return urlWith(db.url, { port });
}

test('it works behind PgBouncer in transaction mode, and leaves no setting on a connection', async () => {
  const db = await startPostgres();
  await db.query(SHOP + SHOP_ROWS + WAITING);
  const url = await pgbouncerFor(db);
  await expectAllToWork(db, await serve(db, url), url);

  const pooled = new pg.Client({ connectionString: url });
  await pooled.connect();
  const left = [];
  for (let turn = 0; turn < 12; turn++) {
    const { rows } = await pooled.query(`
      SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name' AND setting <> reset_val
      UNION ALL SELECT name FROM pg_prepared_statements`);
    left.push(...rows);
  }
  await pooled.end();
  expect(left).toEqual([]);
});

test.each([
  ['refuses replication connections', ''],
  ['passes ordinary ones off as such', 'ignore_startup_parameters = replication'],
])('a pooler that %s is named by doctor and by the feed, and is left with no slot', async (_, more) => {
  const db = await startPostgres(undefined, { wal_level: 'logical' });
  await db.query(`${ITEMS}; CREATE PUBLICATION backroom FOR TABLE items`);
  const [url, home] = [await pgbouncerFor(db, more), await createFeedHome()];
  onCleanUp(() => home.drop());
  const flags = ['--database-url', url, '--home-url', home.url, '--publication', 'backroom'];
  const { code, stdout } = await runCli(['doctor', ...flags]);
  const one = openInstance(home.url, url);
  onCleanUp(one.stop);
  const subscribing = one.subscribe({ items: ['id'] }, 'test', 1);
  // From 1.23, PgBouncer passes replication connections on.
  if (/ 1\.(1\d|2[0-2])\./.test(execFileSync('pgbouncer', ['--version'], { encoding: 'utf8' }).split('\n')[0])) {
    expect([code, stdout]).toEqual([1, expect.stringMatching(/feed +A pooler is in the way/)]);
    await expect(subscribing).rejects.toThrow('A pooler is in the way');
  } else {
    expect(code).toBe(0);
    await subscribing;
  }
  await one.stop();
  await until(async () => (await slotsOf(db)).length === 0);
});

test('it works over TLS alone, and refuses a certificate that it was not told to trust', async () => {
  const plain = await startPostgres();
  await plain.query(SHOP + SHOP_ROWS + WAITING);
  await plain.stop();
  const { cert, key } = makeCertificate(plain.cluster);
  const { uid, gid } = statSync(plain.cluster);
  chownSync(key, uid, gid);
  const db = await startPostgres(plain.dataDir, { ssl: 'on' });
  const url = `${urlWith(db.url, { hostname: 'localhost' })}?sslmode=verify-full&sslrootcert=`;

  await expect(serve(db, url + makeCertificate(scratchFolder(), 'other').cert)).rejects.toThrow(
    /Cannot connect.*certificate/,
  );
  const doctor = (query, env = {}) => runCli(['doctor', '--database-url', url.replace(/\?.*/, `?${query}`)], { env });
  const connected = { code: 0, stdout: expect.stringContaining('with TLS') };
  expect(await doctor('sslmode=require')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/certificate.*sslrootcert=.*sslmode=no-verify/),
  });
  expect(await doctor('sslmode=no-verify')).toMatchObject(connected);
  expect(await doctor('sslmode=prefer')).toMatchObject(connected);
  expect(await doctor('sslrootcert=system', { SSL_CERT_FILE: cert })).toMatchObject(connected);
  expect(await doctor('sslrootcert=system')).toMatchObject({ code: 1, stderr: expect.stringContaining('certificate') });
  expect((await doctor('sslmode=prefer&sslrootcert=system')).stderr).toContain('needs sslmode=verify-full');
  await expectAllToWork(db, await serve(db, url + cert), url + cert);
  const connections = await db.query(
    `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'backroom'`,
  );
  expect(connections).toEqual([{ ssl: true }]);
});
