import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { defineResource, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { runCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { must } from '../support/small-business.js';
import { until } from '../support/waiting.js';
import { configure, exportOf, SHOP } from './shop.js';

// A test starts the command up to five times.
jest.setTimeout(180_000);

const cwd = mkdtempSync(join(tmpdir(), 'backroom-config-'));
const config = (args, env = {}) => runCli(['config', ...args], { cwd, env });
const save = (name, text) => writeFileSync(join(cwd, name), text);
let staging, file;

beforeAll(async () => {
  const resources = [defineResource('cards', { segments: [{ name: 'gold', filter: where('name', 'eq', 'Gold') }] })];
  staging = await startBackroom({ sql: SHOP, apart: false, options: { writable: true, resources } });
  await configure(staging.api);
  file = await exportOf(staging.api);
  save('staging.yaml', file);
});
afterAll(async () => {
  await stopAllClis();
  await staging?.stop();
  rmSync(cwd, { recursive: true });
});

test('a database that Backroom has never seen is compared without a trace, then configured without being started', async () => {
  const db = await createDatabase(SHOP);
  let production;
  try {
    const compared = await config(['diff', 'staging.yaml', '--database-url', db.url]);
    expect(compared).toMatchObject({ code: 1, stdout: expect.stringMatching(/^\+ roles: support$[^]*^8 to add\.$/m) });
    expect(await db.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toEqual([]);

    const applied = await config(['apply', 'staging.yaml', '--database-url', db.url]);
    expect(applied).toMatchObject({ code: 0, stdout: expect.stringContaining('8 added.') });
    expect(await db.query('SELECT FROM backroom.users')).toEqual([]);
    expect(await db.query(`SELECT FROM pg_trigger WHERE tgrelid = 'transfers'::regclass`)).toEqual([]);
    expect(await db.query('SELECT DISTINCT actor FROM backroom.audit_events')).toEqual([{ actor: 'command line' }]);

    production = await startBackroom({ database: db, apart: false });
    expect(await exportOf(production.api)).toBe(file);
    await until(async () => (await production.api.get('/api/segments/on_gold')).body.state === 'ready');
  } finally {
    await production?.stop();
    await db.drop();
  }
});

test("beside a running instance and without its options, it exports only YAML, and leaves the code's segments", async () => {
  const database = ['--database-url', staging.db.url];
  expect(await config(['export', ...database], { BACKROOM_SECRET: '' })).toMatchObject({
    code: 0,
    stdout: file,
    stderr: '',
  });

  save('edited.yaml', file.replace('label: Plastic', 'label: Metal'));
  expect((await config(['apply', 'edited.yaml', '--prune', ...database])).output).toMatch(
    /^~ layouts: .*\n\n1 changed\.\n$/,
  );
  expect(await exportOf(staging.api)).toContain('label: Metal');
  expect((await must(staging.api.post('/api/resources/cards/query', { segment: 'gold' }))).data).toHaveLength(1);
});

test('over HTTP, diff exits with 0, 1 or 2, and names a fault by its line', async () => {
  const [url, env] = [['--url', staging.url], { BACKROOM_TOKEN: staging.api.token }];
  expect((await config(['apply', 'staging.yaml', ...url], env)).code).toBe(0);
  save('other.yaml', file.replace('label: Plastic', 'label: Wood'));
  save('faulty.yaml', 'version: 1\nlayouts:\n  - resource: crads\n');
  const [same, other, faulty, missing, stranger] = await Promise.all([
    ...['staging', 'other', 'faulty', 'missing'].map((name) => config(['diff', `${name}.yaml`, ...url], env)),
    config(['diff', 'staging.yaml', ...url], { BACKROOM_TOKEN: 'wrong' }),
  ]);
  expect(same).toMatchObject({ code: 0, output: 'No differences.\n' });
  expect(other).toMatchObject({ code: 1, stdout: expect.stringContaining('- label: "Plastic"\n    + label: "Wood"') });
  expect(faulty).toMatchObject({ code: 2, stderr: expect.stringMatching(/^faulty\.yaml:3:5: .*`crads`.*`cards`/m) });
  expect(missing).toMatchObject({ code: 2, stderr: expect.stringContaining('no such file') });
  expect(stranger).toMatchObject({ code: 2, stderr: expect.stringContaining('BACKROOM_TOKEN') });
});

test('on the database, diff names a record and logs nothing, and export warns of an entry with a problem', async () => {
  const [database, env] = [['--database-url', staging.db.url], { BACKROOM_SECRET: '' }];
  const reads = () =>
    staging.db.query(`SELECT FROM backroom.audit_events WHERE actor = 'command line' AND action = 'record.read'`);
  save('keys.yaml', 'version: 1\nactions: [{ resource: transfers, name: move, set: [{ field: card, value: 2 }] }]');
  expect((await config(['diff', 'keys.yaml', ...database], env)).stdout).toMatch(/^keys\.yaml:2:\d+: .*`Tin`/);
  expect(await reads()).toHaveLength(0);
  expect((await config(['apply', 'keys.yaml', ...database])).code).toBe(0);
  expect(await reads()).toHaveLength(1);

  await staging.db.query('ALTER TABLE cards RENAME status TO state');
  expect(await config(['export', ...database], env)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^# Backroom/),
    stderr: expect.stringMatching(/^warning: .*\n! actions: cards\/freeze\. .*`status`/),
  });
});

test('the schema needs no database, and is that of all the kinds that a server has', async () => {
  expect(JSON.parse((await config(['schema'])).stdout)).toEqual(await must(staging.api.get('/api/config/schema')));
});
