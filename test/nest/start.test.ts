import { once } from 'node:events';
import { createServer as createTcpServer } from 'node:net';
import { jest } from '@jest/globals';
import { DataSource } from 'typeorm';
import { createServer } from '../../src/index.js';
import { settingsOf } from '../support/settings.js';
import { ADMIN, signIn, startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/waiting.js';

const environment = { ...process.env };
const databaseUrl = 'postgres://127.0.0.1/unused';
let db;

beforeEach(() => {
  for (const name of Object.keys(process.env))
    if (/^(DATABASE_URL|BACKROOM_(?!SECRET$))/.test(name)) delete process.env[name];
});
afterEach(() => Object.assign(process.env, environment));

describe('settings', () => {
  test.each([
    [{}, 'set DATABASE_URL'],
    [{ databaseUrl: 'mysql://x' }, 'options.databaseUrl: Expected a URL like postgres://'],
    [{ databaseUrl, writeable: true }, 'Did you mean `writable`?'],
    [{ databaseUrl, limits: { perpage: 5 } }, 'Did you mean `perPage`?'],
    [{ databaseUrl, limits: { depth: 0 } }, 'options.limits.depth'],
    [{ databaseUrl, admin: { email: 'root' } }, 'options.admin.email: Expected an email address'],
    [{ databaseUrl, poolSize: 1 }, 'options.poolSize: Expected at least 4'],
    [{ databaseUrl, path: '/a/:b' }, 'options.path'],
    [{ dataSource: 'reports' }, 'No data source is named "reports"'],
  ])('%j are refused, with the reason', (options, reason) => {
    expect(() => settingsOf(options)).toThrow(reason);
  });

  test('need a data source that is initialized', () => {
    const dataSource = new DataSource({ type: 'postgres' });
    expect(() => settingsOf({ dataSource })).toThrow('must be initialized');
  });

  test('come from the options, then the environment, then the defaults', () => {
    Object.assign(process.env, { DATABASE_URL: databaseUrl, BACKROOM_WRITABLE: '1', BACKROOM_ADMIN_EMAIL: 'a@b' });
    Object.assign(process.env, { BACKROOM_ADMIN_PASSWORD: 'from the environment', BACKROOM_SECRET: '' });
    expect(settingsOf({ admin: { email: 'c@d' }, limits: { perPage: 7, depth: undefined } })).toMatchObject({
      databaseUrl,
      writable: true,
      introspect: true,
      secret: undefined,
      admin: { email: 'c@d', password: 'from the environment' },
      limits: { perPage: 7, depth: 16 },
    });
  });

  test('name a variable that cannot be read', () => {
    process.env.BACKROOM_WRITABLE = 'maybe';
    expect(() => settingsOf({ databaseUrl })).toThrow('BACKROOM_WRITABLE: Expected true or false');
  });
});

describe('starting', () => {
  beforeEach(async () => void (db = await createDatabase()));
  afterEach(() => db.drop());

  const connections = async () =>
    db.query(`SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'backroom'`);

  test('together makes one administrator, whose random password is printed once', async () => {
    const print = jest.spyOn(console, 'log').mockImplementation(() => {});
    const servers = await Promise.all([1, 2, 3].map(() => createServer({ databaseUrl: db.url })));
    const printed = print.mock.calls.flat();
    print.mockRestore();
    try {
      expect(printed).toHaveLength(1);
      const [, email, password] = /email: (\S+)\s+password: (\S+)/.exec(printed[0]);
      const api = await signIn(await servers[2].listen(0), { email, password });
      expect((await api.get('/api/auth/me')).body.role).toBe('admin');
      expect(await connections()).not.toEqual([]);
    } finally {
      await Promise.all(servers.map((server) => server.close()));
    }
    await until(async () => (await connections()).length === 0);
  });

  test('again keeps the users, and does not reset the administrator', async () => {
    const first = await startBackroom({ database: db });
    await first.stop();
    const second = await createServer({ databaseUrl: db.url, admin: { ...ADMIN, password: 'changed' } });
    const api = await signIn(await second.listen(0), ADMIN);
    expect((await api.get('/api/auth/me')).status).toBe(200);
    await second.close();
  });

  test('leaves tables that match the entities, and nothing outside its schema', async () => {
    const backroom = await startBackroom({ database: db });
    const { upQueries } = await backroom.app.get(DataSource).driver.createSchemaBuilder().log();
    await backroom.stop();
    expect(upQueries.map(({ query }) => query)).toEqual([]);
    expect(await db.query(`SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace`)).toEqual([]);
    expect(await db.query('SELECT extname FROM pg_extension')).toEqual([{ extname: 'plpgsql' }]);
  });

  test('as a role without rights says what to run, and that is enough', async () => {
    const url = new URL(db.url);
    url.username = url.password = db.name;
    await db.query(`CREATE ROLE ${db.name} LOGIN PASSWORD '${db.name}'`);
    try {
      const options = { databaseUrl: url.href, admin: ADMIN };
      const refusal = await createServer(options).catch((error) => error);
      expect(refusal.message).toContain('permission denied');
      await until(async () => (await connections()).length === 0);
      await db.query(refusal.message.split('\n').at(-1));
      const backroom = await startBackroom({ database: db, options });
      expect((await backroom.api.get('/api/auth/me')).status).toBe(200);
      await backroom.stop();
    } finally {
      await db.query(`DROP OWNED BY ${db.name} CASCADE; DROP ROLE ${db.name}`);
    }
  });

  test('on a read-only connection is explained', async () => {
    await db.query(`ALTER DATABASE ${db.name} SET default_transaction_read_only = on`);
    await expect(createServer({ databaseUrl: db.url })).rejects.toThrow('The connection is read-only');
  });

  test('on PostgreSQL 13 is explained', async () => {
    // The test server is newer, so this database is made to report another version.
    await db.query(`
      CREATE FUNCTION public.current_setting(name text) RETURNS text LANGUAGE sql
        RETURN CASE name WHEN 'server_version_num' THEN '130020' ELSE pg_catalog.current_setting(name) END;
      ALTER DATABASE ${db.name} SET search_path = public, pg_catalog`);
    await expect(createServer({ databaseUrl: db.url })).rejects.toThrow('PostgreSQL 14 or later. This server is 13');
  });

  test('without a database names the server, and not the password', async () => {
    const hangsUp = createTcpServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(hangsUp, 'listening');
    const address = `127.0.0.1:${hangsUp.address().port}/bank`;
    const { message } = await createServer({ databaseUrl: `postgres://me:hunter2@${address}` }).catch((error) => error);
    hangsUp.close();
    expect(message).toContain(`Cannot connect to PostgreSQL at ${address}: `);
    expect(message).not.toContain('hunter2');
  });

  test('on a taken port fails, and another port still works', async () => {
    const backroom = await startBackroom({ database: db });
    const second = await createServer({ databaseUrl: db.url });
    await expect(second.listen(Number(new URL(backroom.url).port))).rejects.toMatchObject({ code: 'EADDRINUSE' });
    expect((await fetch(`${await second.listen(0)}/health/ready`)).status).toBe(200);
    await Promise.all([second.close(), backroom.stop()]);
  });
});
