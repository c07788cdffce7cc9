import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { jest } from '@jest/globals';
import { loadForest } from '../../src/cli/runtime/load-forest.js';
import { StartupError } from '../../src/modules/platform/settings/startup-error.js';
import { makeFolder, removeFolders } from '../cli/folders.js';
import { client } from '../support/app.js';
import { runCli, startCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { startForestStandIn } from '../support/forest-stand-in.js';
import { BOSS, forestUser, publishedSchema, untilForestIs } from './kit.js';

const CLERK = { id: 2, email: 'clerk@bank.test' };
const WITHOUT_FOREST = { NODE_OPTIONS: `--import=${new URL('no-forest.mjs', import.meta.url)}` };

let db;
let standIn;
let folder;
let secrets;

beforeAll(async () => {
  db = await createDatabase('CREATE TABLE notes (id int PRIMARY KEY); INSERT INTO notes VALUES (1), (2)');
  standIn = await startForestStandIn({ users: [BOSS, CLERK] });
  folder = makeFolder();
  const { envSecret, authSecret } = standIn.agentOptions;
  secrets = { FOREST_SERVER_URL: standIn.url, FOREST_ENV_SECRET: envSecret, FOREST_AUTH_SECRET: authSecret };
});
afterAll(async () => {
  await stopAllClis();
  await standIn.stop();
  await db.drop();
  await removeFolders();
});

const serve = (...flags) => ['serve', '--database-url', db.url, '--port', '0', ...flags];

test('the main entry point loads none of Forest’s packages, and the other one does', async () => {
  const script = `await import('backroom-admin'); console.log('loaded'); await import('backroom-admin/forest')`;
  const loading = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
    env: { ...process.env, ...WITHOUT_FOREST },
  });
  await expect(loading).rejects.toMatchObject({
    stdout: 'loaded\n',
    stderr: expect.stringContaining("Cannot find package '@forestadmin"),
  });
});

test('without the secrets, serve needs no Forest package and calls nobody', async () => {
  const cli = startCli(serve(), { env: { ...WITHOUT_FOREST, FOREST_SERVER_URL: standIn.url } });
  const http = client(await cli.url());
  expect((await http.get('/forest')).status).toBe(404);
  expect((await http.get('/health/ready')).body).toEqual({ status: 'ok' });
  await cli.stop();
  expect(standIn.calls).toEqual([]);
});

test('with the secrets but no Forest package, serve says what to install', async () => {
  const { code, stderr } = await runCli(serve(), { env: { ...secrets, ...WITHOUT_FOREST } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('npm install @forestadmin/agent')]);
});

test.each([
  [{ FOREST_AUTH_SECRET: '' }, 'FOREST_AUTH_SECRET is not set'],
  [{ FOREST_ENV_SECRET: 'mistyped' }, 'FOREST_ENV_SECRET: Expected 64 hex digits'],
])('%j stops the start, with the reason', async (env, words) => {
  const environment = jest.replaceProperty(process, 'env', { ...process.env, ...secrets, ...env });
  const loading = loadForest().finally(() => environment.restore());
  await expect(loading).rejects.toThrow(StartupError);
  await expect(loading).rejects.toThrow(words);
});

test('serve turns the bridge on from the environment, with roles from its configuration', async () => {
  const config = path.join(folder, 'backroom.json');
  const roles = [{ name: 'nobody', permissions: {} }];
  await writeFile(config, JSON.stringify({ roles, forest: { roles: { Boss: 'admin' }, defaultRole: 'admin' } }));
  const cli = startCli(serve('--config', config), { env: { ...secrets, FOREST_DEFAULT_ROLE: 'nobody' } });
  const url = await cli.url();
  await untilForestIs(url, 'ok');
  expect(await forestUser(url, standIn).ids('/notes')).toEqual(['1', '2']);
  expect((await forestUser(url, standIn, CLERK).get('/notes')).status).toBe(404);
  expect(publishedSchema(standIn).notes.isReadOnly).toBe(true);
  expect((await forestUser(url, standIn).delete('/notes/1')).status).toBe(403);
  expect((await cli.stop()).code).toBe(0);
});

test('so does demo', async () => {
  const flags = ['--port', '0', '--scale', '0.01', '--data-dir', makeFolder()];
  const cli = startCli(['demo', ...flags], { env: { ...secrets, FOREST_DEFAULT_ROLE: 'admin' } });
  const url = await cli.url();
  await untilForestIs(url, 'ok');
  const clerk = forestUser(url, standIn, CLERK);
  const schema = publishedSchema(standIn);
  expect(await clerk.collection('transactions').segment('needs-review').list()).toHaveLength(15);
  for (const name of ['organizations', 'memberships', 'transactions', 'transfers', 'support_tickets']) {
    const [id] = await clerk.ids(`/${name}`, { 'page[size]': 1 });
    for (const { field, relationship } of Object.values<any>(schema[name].fields)) {
      if (/Many/.test(relationship))
        expect((await clerk.get(`/${name}/${id}/relationships/${field}`)).status).toBe(200);
    }
  }
  expect((await cli.stop()).code).toBe(0);
}, 180_000);
