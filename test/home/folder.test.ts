import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { startEmbeddedPostgres } from '../../src/cli/embedded/embedded-postgres.js';
import { openHomeFolder } from '../../src/cli/embedded/home-folder.js';
import { findServer } from '../../src/cli/embedded/recovery.js';
import { findCluster } from '../../src/cli/embedded/site.js';
import { resolveOptions } from '../../src/cli/runtime/database-options.js';
import { makeFolder, removeFolders } from '../cli/folders.js';
import { ADMIN } from '../support/app.js';
import { runCli, signInAt, startCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';

const given = makeFolder();
const folder = path.join(given, 'home');
const env = {
  BACKROOM_HOME_DIR: given,
  BACKROOM_SECRET: '',
  BACKROOM_ADMIN_EMAIL: ADMIN.email,
  BACKROOM_ADMIN_PASSWORD: ADMIN.password,
};
const serverPid = () => findServer(findCluster(folder));
let db;

const serve = () => startCli(['serve', '--port', '0', '--database-url', db.url], { env });

beforeAll(async () => {
  db = await createDatabase('CREATE TABLE things (id int PRIMARY KEY)');
  // What a demo leaves in its folder.
  mkdirSync(path.join(given, 'embedded-postgres'));
  writeFileSync(path.join(given, 'secret'), 'the demo’s');
});
afterAll(async () => {
  await stopAllClis();
  await removeFolders();
  await db.drop();
});

test.each([
  [{ homeUrl: 'postgres://a/b', homeDir: 'c' }, '--home-url or --home-dir, not both'],
  [{ homeDir: 'postgres://a/b' }, 'For a URL, use --home-url'],
  [{ homeUrl: '.backroom' }, '--home-url must be a URL'],
  [{ homeDir: '' }, 'needs the name of a folder'],
])('the flags %j are refused', async (flags, fault) => {
  await expect(resolveOptions(flags, 'home')).rejects.toThrow(fault);
});

test('a flag beats a variable of either kind, and the two variables exclude each other', async () => {
  process.env.BACKROOM_HOME_URL = 'postgres://a/b';
  expect(await resolveOptions({ homeDir: 'c' }, 'home')).toMatchObject({ homeDir: 'c', homeUrl: undefined });
  process.env.BACKROOM_HOME_DIR = 'c';
  await expect(resolveOptions({}, 'home')).rejects.toThrow('not both');
  delete process.env.BACKROOM_HOME_URL;
  delete process.env.BACKROOM_HOME_DIR;
});

test('the demo’s data is not taken for a home', async () => {
  await expect(openHomeFolder(given, { create: false })).rejects.toThrow(/no home.*the demo's data/);
  expect(existsSync(folder)).toBe(false);
});

test('a folder with other files is left alone', async () => {
  const project = makeFolder();
  mkdirSync(path.join(project, 'home'));
  writeFileSync(path.join(project, 'home', 'index.html'), '');
  await expect(openHomeFolder(project, { create: true })).rejects.toThrow('holds other files');
  expect(readdirSync(path.join(project, 'home'))).toEqual(['index.html']);
});

test('a home is made beside the demo’s data, with a secret of its own, and stays up for as long as any command uses it', async () => {
  const cli = serve();
  await cli.url();
  expect(statSync(path.join(folder, 'secret')).mode & 0o777).toBe(0o600);
  const visitor = await openHomeFolder(given, { create: false });
  await cli.stop();
  expect(visitor.isRunning()).toBe(true);
  await visitor.close();
  expect(serverPid()).toBeUndefined();
});

test('a command works on it with no server and no source, and what it did outlasts a killed server', async () => {
  const { stdout } = await runCli(['reset-password', ADMIN.email], { env });
  const [, password] = /password: (\S+)/.exec(stdout);
  expect(serverPid()).toBeUndefined();
  const killed = serve();
  await killed.url();
  await killed.stop('SIGKILL');
  const cli = serve();
  expect(await signInAt(await cli.url(), ADMIN.email, password)).toBeDefined();
  await cli.stop();
  expect(serverPid()).toBeUndefined();
  expect(readdirSync(folder).filter((name) => /-by-/.test(name))).toEqual([]);
});

test('uninstalling touches the home alone', async () => {
  await db.query('CREATE SCHEMA backroom');
  const { stdout } = await runCli(['uninstall', '--drop-schema', '--database-url', db.url], { env });
  expect(stdout).toMatch(/nothing in any source[^]*Dropped the schema/);
  expect(await db.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toHaveLength(1);
});

test('it is not opened while another container uses it, nor reset by the demo', async () => {
  const tenant = path.join(folder, 'used-by-elsewhere-1-1');
  const beat = () => writeFileSync(tenant, '.');
  beat();
  const heartbeat = setInterval(beat, 20);
  const opening = openHomeFolder(given, { create: true }).finally(() => clearInterval(heartbeat));
  await expect(opening).rejects.toThrow('another container or machine');
  rmSync(tenant);
  await expect(startEmbeddedPostgres({ dataDir: folder, reset: true })).rejects.toThrow('the home of an installation');
});

test('one that has lost its data is not quietly begun again', async () => {
  rmSync(findCluster(folder), { recursive: true });
  await expect(openHomeFolder(given, { create: true })).rejects.toThrow('has lost its data');
});
