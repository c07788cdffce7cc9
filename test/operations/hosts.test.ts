import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { examineDatabases } from '../../src/cli/doctor/diagnose.js';
import { defineAction } from '../../src/index.js';
import { DatabaseSettings } from '../../src/modules/platform/database/database-settings.js';
import { Databases } from '../../src/modules/platform/database/databases.js';
import { connect } from '../../src/modules/platform/database/open-data-source.js';
import { recordLog } from '../nest/recorded-log.js';
import { is, segmentsOf, SHOP, SHOP_ROWS } from '../segments/kit.js';
import { ADMIN, startBackroom } from '../support/app.js';
import { signIn } from '../support/client.js';
import { startCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { onServer } from '../support/on-server.js';
import { settingsOf } from '../support/settings.js';
import { until } from '../support/waiting.js';

let log, cleanups;
beforeEach(() => {
  log = recordLog();
  cleanups = [];
});
afterEach(async () => {
  await stopAllClis();
  while (cleanups.length > 0) await cleanups.pop()();
});

async function database(sql) {
  const db = await createDatabase(sql);
  cleanups.push(db.drop);
  return db;
}

async function start(given) {
  const backroom = await startBackroom(given);
  cleanups.push(backroom.stop);
  return backroom;
}

async function failures(options) {
  const settings = new DatabaseSettings(options);
  const databases = new Databases(await connect(settings), settings);
  const findings = await examineDatabases(databases, options).finally(() => databases.close());
  return findings.filter(({ status }) => status === 'failure').map(({ check, message }) => `${check}: ${message}`);
}

describe('a publication of all tables', () => {
  test('stops a first start before it makes anything, unless it is accepted', async () => {
    const db = await database(
      `${SHOP + SHOP_ROWS} CREATE PUBLICATION feed FOR ALL TABLES; CREATE PUBLICATION narrow FOR TABLE orders`,
    );
    await expect(start({ database: db })).rejects.toThrow(
      /made nothing.*publication "feed" sends.*FOR TABLES IN SCHEMA.*acceptPublications: \["feed"\]/s,
    );
    expect(await db.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toEqual([]);

    const options = { acceptPublications: ['feed'], writable: true };
    const { api } = await start({ database: db, options });
    const segments = segmentsOf(api);
    await segments.make('big', 'orders', is('amount', 'gte', 100), { freshness: 'live' });
    await db.query('DELETE FROM orders WHERE id = 3');
    await until(async () => (await segments.keys('big')).join() === '2');
    // PostgreSQL refuses to update or delete the rows of a published table that has no replica identity.
    const unidentified = await db.query(`
      SELECT relname FROM pg_class c WHERE relnamespace = 'backroom'::regnamespace AND relkind = 'r' AND relpersistence = 'p'
        AND relreplident = 'd' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)`);
    expect(unidentified).toEqual([]);
    expect(await failures({ databaseUrl: db.url, ...options })).toEqual([]);
    expect(log.lines.join('\n')).not.toContain('publication');
  });

  test('or of our schema, is a warning for an installation that exists, and a failure for doctor', async () => {
    const { db } = await start({ sql: `${SHOP} CREATE PUBLICATION ours FOR TABLES IN SCHEMA backroom` });
    expect(log.lines).toContainEqual(expect.stringMatching(/^warn The publication "ours" sends/));
    expect(await failures({ databaseUrl: db.url })).toEqual([
      expect.stringMatching(/^replication: The publication "ours"/),
    ]);
  });
});

test('a list and doctor name what keeps a narrow role from a table, and sessionSettings opens it', async () => {
  const db = await database('');
  const role = db.name;
  cleanups.unshift(() => onServer((server) => server.query(`DROP ROLE IF EXISTS ${role}`)));
  const table = (name, policy = '') => `
    CREATE TABLE ${name} (id int PRIMARY KEY, tenant text); INSERT INTO ${name} VALUES (1, 'a'), (2, 'b');
    ALTER TABLE ${name} ENABLE ROW LEVEL SECURITY; ${policy && `CREATE POLICY rule ON ${name} ${policy};`}`;
  await db.query(`
    CREATE ROLE ${role} LOGIN PASSWORD 'secret'; CREATE SCHEMA backroom AUTHORIZATION ${role};
    ${table('closed', 'TO pg_monitor USING (true)')}
    ${table('lenient', `USING (tenant = current_setting('app.tenant', true))`)}
    ${table('strict', `USING (tenant = current_setting('app.tenant'))`)}
    ${table('partly', `USING (id = 1 OR tenant = current_setting('app.tenant', true))`)}
    CREATE EXTENSION postgres_fdw; CREATE SERVER gone FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '/no/such/folder');
    CREATE USER MAPPING FOR ${role} SERVER gone OPTIONS (password 'x'); CREATE FOREIGN TABLE remote (id int) SERVER gone;
    GRANT SELECT, UPDATE ON ALL TABLES IN SCHEMA public TO ${role}`);
  const databaseUrl = Object.assign(new URL(db.url), { username: role, password: 'secret' }).href;
  const answers = (api, paths) =>
    Promise.all(
      paths.map(async (name) => {
        const { body } = await api.get(`/api/resources/${name}`);
        return body.data?.map(({ key }) => key) ?? `${body.code}: ${body.detail}`;
      }),
    );

  const bare = await start({ database: db, options: { databaseUrl, jobs: false } });
  expect(await answers(bare.api, ['closed', 'lenient', 'strict', 'remote', 'partly', 'partly?search=zzz'])).toEqual([
    expect.stringMatching(/^row_security: .*no policy lets its database role read/),
    expect.stringMatching(/^row_security: .*`app.tenant`, which is not set/),
    expect.stringMatching(/^setting_missing: .*`app.tenant`/),
    expect.stringMatching(/^foreign_table_unavailable: .*server "gone"/),
    ['1'],
    [],
  ]);
  expect(await failures({ databaseUrl })).toEqual([
    expect.stringContaining(`CREATE POLICY backroom ON "public"."closed" TO ${role}`),
    expect.stringMatching(/^rows: public.lenient: .*sessionSettings/),
    expect.stringMatching(/^rows: public.remote: A foreign table cannot be reached/),
    expect.stringMatching(/^rows: public.strict: .*sessionSettings/),
  ]);

  const options = { databaseUrl, sessionSettings: { 'app.tenant': 'b' }, writable: true };
  const { api } = await start({ database: db, options });
  expect(await answers(api, ['lenient', 'strict'])).toEqual([['2'], ['2']]);
  expect((await api.patch('/api/resources/strict/records/2', { values: { tenant: 'b' } })).status).toBe(200);
  expect(await segmentsOf(api).make('all', 'strict', is('id', 'gt', 0))).toMatchObject({ size: 1 });
  expect(await failures({ ...options, exclude: ['closed', 'remote'] })).toEqual([]);
  await expect(start({ database: db, options: { sessionSettings: { tenant: 'b' } } })).rejects.toThrow(
    /refuses the option sessionSettings.*"tenant"/,
  );
  expect(() => settingsOf({ databaseUrl, sessionSettings: { timezone: 'CET' } })).toThrow('sessionSettings.timezone');
});

test("a host's type parsers reach neither our connections nor our statements on its own", async () => {
  const { builtins, getTypeParser, setTypeParser } = pg.types;
  for (const oid of [builtins.TIMESTAMPTZ, builtins.INT4, builtins.BOOL, builtins.JSONB]) {
    const original = getTypeParser(oid);
    cleanups.push(() => setTypeParser(oid, original));
    setTypeParser(oid, (text) => `parsed by the host: ${text}`);
  }
  const db = await database(SHOP + SHOP_ROWS);
  const dataSource = await new DataSource({ type: 'postgres', url: db.url }).initialize();
  cleanups.push(() => dataSource.destroy());
  const actions = [defineAction('orders', { name: 'check', run: ({ update }) => update({ note: 'checked' }) })];
  const { api } = await start({ database: db, options: { dataSource, introspect: true, writable: true, actions } });
  const run = await api.post('/api/resources/orders/actions/check', { keys: ['1'] });
  expect(run.body).toMatchObject({ state: 'done', counts: { succeeded: 1 } });
  expect((await api.get('/api/resources/orders/records/1/history')).text).toContain('checked');
  expect(await db.query('SELECT 1 AS one')).toEqual([{ one: 'parsed by the host: 1' }]);
});

test('our connections do not use a pg-native that the host has, and sslmode=prefer does without TLS', async () => {
  const folder = mkdtempSync(path.join(tmpdir(), 'backroom-native-'));
  cleanups.push(() => rmSync(folder, { recursive: true }));
  mkdirSync(path.join(folder, 'pg-native'));
  const stub = `module.exports = function Native() { throw new Error('The native driver was used.'); };`;
  writeFileSync(path.join(folder, 'pg-native', 'index.js'), stub);
  const db = await database(SHOP + SHOP_ROWS);
  const env = { NODE_PATH: folder, BACKROOM_ADMIN_PASSWORD: ADMIN.password };
  const cli = startCli(['serve', '--database-url', `${db.url}?sslmode=prefer`, '--port', '0'], { env });
  const api = await signIn(await cli.url());
  expect((await api.get('/api/resources/orders')).body.data).toHaveLength(4);
});
