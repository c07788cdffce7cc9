import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { probePort } from '../../src/cli/runtime/address.js';
import { runCli, signInAt, startCli, stopAllClis } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { makeFolder, removeFolders } from './folders.js';

let database, config;

beforeAll(async () => {
  database = await createDatabase(`
    CREATE TABLE pets (id int PRIMARY KEY, name text); INSERT INTO pets VALUES (1, 'Zoë');
    CREATE TABLE vets (id int PRIMARY KEY)`);
  config = path.join(makeFolder(), 'backroom.json');
  const admin = { email: 'file@example.com', password: 'from the file' };
  writeFileSync(config, JSON.stringify({ databaseUrl: `${database.url}_file`, exclude: ['vets'], admin }));
});

afterAll(async () => {
  await stopAllClis();
  await removeFolders();
  await database.drop();
});

test('flags beat the environment, which beats the file', async () => {
  const env = {
    DATABASE_URL: `${database.url}_env`,
    PORT: '1',
    HOST: '',
    BACKROOM_WRITABLE: 'true',
    BACKROOM_ADMIN_EMAIL: 'env@example.com',
  };
  const flags = ['--database-url', database.url, '--port', '0', '--no-writable'];
  const cli = startCli(['serve', '--config', config, ...flags], { env });
  const url = await cli.url();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d{3,}$/);
  expect(cli.output()).toContain('(read-only)');
  const headers = { authorization: `Bearer ${await signInAt(url, 'env@example.com', 'from the file')}` };
  const pets = await (await fetch(`${url}/api/resources/pets`, { headers })).json();
  expect(pets.data.map((pet) => pet.values.name)).toEqual(['Zoë']);
  expect((await fetch(`${url}/api/resources/vets`, { headers })).status).toBe(404);
  expect(await cli.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
});

test('the environment alone is enough', async () => {
  const port = await probePort({ host: '127.0.0.1', port: 0 });
  const cli = startCli(['serve'], { env: { DATABASE_URL: database.url, PORT: String(port), BACKROOM_WRITABLE: '1' } });
  await cli.url();
  expect(cli.output()).toContain(`http://127.0.0.1:${port} (writable)`);
});

test('a database that does not exist is named, without its password', async () => {
  const url = new URL(`${database.url}_absent`);
  url.password ||= 'hunter2';
  const { code, output } = await runCli(['serve', '--port', '0', '--database-url', url.href]);
  expect(code).toBe(1);
  expect(output).toMatch(/^error: Cannot connect.*_absent.*\n$/);
  expect(output).not.toContain(url.password);
});

test.each([
  ['no database', [], {}, /Name a database with --database-url/],
  ['another kind of URL', ['--database-url', 'mysql://me:hunter2@localhost/x'], {}, /starts with postgres:/],
  ['a misspelt flag', ['--databse-url=postgres://me:hunter2@localhost/x'], {}, /unknown option/],
  ['a URL in place of a file', ['--config', 'postgres://me:hunter2@localhost/x'], {}, /no such file/],
  ['a port out of range', ['--port', '70000'], {}, /from 0 to 65535/],
  ['a PORT that is no number', [], { PORT: 'http' }, /'PORT'.*from 0 to 65535/],
  ['a bad DATABASE_URL', [], { DATABASE_URL: 'me:hunter2@localhost' }, /DATABASE_URL: Expected a URL/],
])('%s is explained, with no stack trace and no password', async (_, args, env, message) => {
  const { code, stdout, stderr } = await runCli(['serve', ...args], { env });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/hunter2|\n\s+at /);
});

test('help is printed without loading Nest or TypeORM', async () => {
  const { stdout, stderr } = await runCli(['--help'], { env: { NODE_DEBUG: 'esm' } });
  expect(stdout).toContain('Usage: backroom');
  const packages = new Set(stderr.match(/(?<=node_modules\/)(commander|@nestjs|typeorm)(?=\/)/g));
  expect([...packages]).toEqual(['commander']);
});
