import { existsSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { Source } from '../../src/db/source.js';
import { sql } from '../../src/db/sql.js';
import { createServer } from '../../src/modules/server.js';
import { makeFolder, pidFileIn, removeFolders } from '../cli/folders.js';
import { cleanUp, onCleanUp, startPair } from '../deployment/servers.js';
import { recordLog } from '../nest/recorded-log.js';
import { reader } from '../query/kit.js';
import { all, is, segmentsOf, SHOP, SHOP_ROWS } from '../segments/kit.js';
import { ADMIN, createHome, signIn } from '../support/app.js';
import { runCli, startCli, stopAllClis } from '../support/cli.js';
import { must } from '../support/small-business.js';
import { until } from '../support/waiting.js';

const TABLES = `${SHOP} ${SHOP_ROWS}
  UPDATE customers SET name = 'Adèle' WHERE id = 1;
  CREATE UNLOGGED TABLE scratch (id int PRIMARY KEY);
  CREATE TABLE naps (id int PRIMARY KEY, seconds int);
  INSERT INTO naps VALUES (1, 0);
  CREATE VIEW napping AS SELECT id, seconds FROM naps WHERE pg_sleep(seconds)::text = ''`;

const READER = `
  CREATE ROLE reader LOGIN PASSWORD 'reading';
  REVOKE CREATE, TEMPORARY ON DATABASE postgres FROM PUBLIC;
  GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader`;

const env = { BACKROOM_SECRET: '', BACKROOM_ADMIN_EMAIL: ADMIN.email, BACKROOM_ADMIN_PASSWORD: ADMIN.password };
const servers: any = {};
const asReader = ({ url }) => Object.assign(new URL(url), { username: 'reader', password: 'reading' }).href;

/** The version of every row in every catalog but the planner's statistics, and the server's slots. */
async function catalogsOf(db) {
  const catalogs = await db.query(`
    SELECT relname AS name FROM pg_class
    WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r' AND relname !~ '^pg_statistic'`);
  const versions = catalogs.map(
    ({ name }) => `SELECT '${name}' AS name, sum(hashtext(concat(ctid, xmin))) FROM ${name}`,
  );
  return db.query(`${versions.join(' UNION ')} UNION SELECT 'slots', count(*) FROM pg_replication_slots ORDER BY 1`);
}

async function replayed() {
  // A vacuum does not flush the log, and this commit does.
  await servers.primary.query(`SELECT pg_logical_emit_message(true, 'test', '')`);
  const [{ position }] = await servers.primary.query('SELECT pg_current_wal_flush_lsn() AS position');
  await until(
    async () => (await servers.replica.query('SELECT WHERE pg_last_wal_replay_lsn() >= $1', [position])).length,
  );
}

/** Makes the standby end whatever still reads an older version of the row. */
async function replaceNap(seconds) {
  await servers.primary.query('UPDATE naps SET seconds = $1', [seconds]);
  await servers.primary.query('VACUUM naps');
  await replayed();
}

beforeAll(async () => {
  Object.assign(servers, await startPair((db) => db.query(`${TABLES}; ${READER}`), { max_standby_streaming_delay: 0 }));
});
afterAll(async () => {
  await stopAllClis();
  await removeFolders();
  await cleanUp();
});

describe.each(['primary', 'replica'])('with SELECT alone on the %s', (name) => {
  const cwd = makeFolder();
  const home = ['--home-dir', '.backroom'];
  const { ids, ask } = reader(() => api);
  let before, cli, api;

  beforeAll(async () => {
    before = await catalogsOf(servers[name]);
    cli = startCli(['serve', '--port', '0', '--database-url', asReader(servers[name]), ...home], { cwd, env });
    api = await signIn(await cli.url());
  });

  test('a start with no home offers one', async () => {
    await expect(createServer({ databaseUrl: asReader(servers[name]) })).rejects.toThrow('add --home-dir .backroom');
  });

  test('there are lists, search and views', async () => {
    const filter_group = all(is('customer.vip', 'eq', true));
    expect(await ids('orders', { filter_group })).toEqual(['1', '2']);
    expect(await ids('customers', { search: 'ADELE' })).toEqual([1]);
    expect((await api.post('/api/search', { text: 'adele' })).text).toContain('Adèle');
    const { id } = await must(api.post('/api/views', { name: 'VIP', resource: 'orders', query: { filter_group } }));
    expect(await ids('orders', { view: id })).toEqual(['1', '2']);
  });

  test('there are scheduled segments, with counts, charts and exports of them', async () => {
    const segments = segmentsOf(api);
    const big = await segments.make('big', 'orders', is('amount', 'gte', 100), { freshness: 'scheduled' });
    expect(big).toMatchObject({ state: 'ready', size: 2 });
    expect(await ids('orders', { segment: 'big' })).toEqual(['2', '3']);
    expect(await segments.count('big', { filter_group: all(is('customer.vip', 'eq', true)) })).toMatchObject({
      count: 1,
    });
    const measures = [{ function: 'sum', property: 'amount' }];
    const chart = await must(api.post('/api/resources/orders/aggregate', { segment: 'big', measures }));
    expect(chart.data).toMatchObject([{ values: ['500'] }]);
    const query = { segment: 'big', fields: ['id', 'amount'], sort: { property: 'id' } };
    expect((await api.post('/api/resources/orders/export', query)).text).toMatch(/\n2,200\r?\n3,300\r?\n$/);
  });

  test('there are notes, and an audit log that other commands verify meanwhile', async () => {
    await must(api.post('/api/resources/orders/records/2/notes', { text: 'Called back' }));
    expect((await api.get('/api/resources/orders/records/2/notes')).text).toContain('Called back');
    const events = await ask('backroom.audit_events', { filter_group: all(is('action', 'eq', 'note.create')) });
    expect(events.body.data).toHaveLength(1);
    expect((await runCli(['audit', 'verify', ...home], { cwd, env })).stdout).toContain('The audit log is intact');
    expect(await ids('tags')).toEqual([1, 2]);
  });

  if (name === 'replica') {
    test('a read that the standby cancels is tried again', async () => {
      await replaceNap(30);
      const reading = ask('napping');
      await until(
        async () => (await servers.replica.query(`SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)).length,
      );
      await replaceNap(0);
      expect((await reading).body.data).toMatchObject([{ values: { seconds: 0 } }]);
    });

    test('an unlogged table is named as the cause', async () => {
      expect((await ask('scratch')).body).toMatchObject({ status: 409, detail: expect.stringContaining('unlogged') });
    });
  }

  test('the source is as it was, and the embedded server stops with the command', async () => {
    const { code, output } = await cli.stop();
    expect([code, output.match(/.*"level":"(warn|error)".*/g)]).toEqual([0, null]);
    expect(await catalogsOf(servers[name])).toEqual(before);
    expect(existsSync(pidFileIn(path.join(cwd, '.backroom', 'home')))).toBe(false);
  });
});

test('a start that would write to a standby warns of it, and one that would write to the primary does not', async () => {
  const log = recordLog();
  const home = await createHome();
  const sources = { standby: { url: asReader(servers.replica) } };
  const options = { databaseUrl: servers.primary.url, homeUrl: home.url, sources, writable: true, jobs: false };
  const server = await createServer({ ...options, admin: ADMIN, secret: 'long enough to be a secret' });
  try {
    await until(() => log.lines.some((line) => line.includes('writable')));
    expect(log.lines.filter((line) => line.includes('writable'))).toEqual([
      expect.stringContaining('warn The source `standby` is set to be writable, but it is a standby'),
    ]);
  } finally {
    await server.close();
    await home.drop();
  }
});

test('work that cannot be run again is told that the standby ended it, even between two statements', async () => {
  const pool = new pg.Pool({ connectionString: asReader(servers.replica) }).on('error', () => {});
  const source = new Source(pool, { name: 'main', apart: true });
  onCleanUp(() => source.close());
  const reading = source.transaction(
    'READ ONLY',
    { timeoutMs: 30_000, tags: {}, onCollision: 'fail' },
    async (session) => {
      await session.text(sql`DECLARE scan CURSOR FOR SELECT FROM naps`);
      await replaceNap(0);
      await session.text(sql`FETCH 1 FROM scan`);
    },
  );
  await expect(reading).rejects.toMatchObject({ code: 'table_busy', message: expect.stringContaining('is a standby') });
});
