import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { findProcess } from '../../src/cli/embedded/processes.js';
import { signInAt, startCli, stopAllClis } from '../support/cli.js';
import { makeFolder, pidFileIn, postgresPidIn, removeFolders } from './folders.js';

afterAll(async () => {
  await stopAllClis();
  await removeFolders();
});

const demo = (dataDir, args = [], env = {}) =>
  startCli(['demo', '--port', '0', '--data-dir', dataDir, ...args], { env });

async function runPrintedExample(cli, env = {}) {
  const [, script] = await cli.waitFor(/Try it:\n([^]*?)\n\n/);
  const { stdout } = await promisify(execFile)('sh', ['-c', script], { env: { PATH: process.env.PATH, ...env } });
  return JSON.parse(stdout);
}

describe('one data folder over many runs', () => {
  let dataDir, cli;
  beforeAll(() => void (dataDir = makeFolder()));

  test('Ctrl-C during the seed stops PostgreSQL too, without an error', async () => {
    cli = demo(dataDir, ['--scale', 'full']);
    await cli.waitFor(/Seeding the bank at scale 15/);
    const postgres = postgresPidIn(dataDir);
    expect(await cli.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    expect(findProcess(postgres)).toBeUndefined();
  });

  test('the next start seeds again, ignores settings meant for other databases, and prints a working curl', async () => {
    const absent = `${process.env.TEST_DATABASE_URL}_absent`;
    const elsewhere = { DATABASE_URL: absent, BACKROOM_HOME_URL: absent, BACKROOM_PUBLICATION: 'absent' };
    const env = { ...elsewhere, PGSSLMODE: 'require', LC_ALL: 'xx_XX' };
    cli = demo(dataDir, ['--scale', '0.01'], env);
    expect((await runPrintedExample(cli)).data).toHaveLength(3);
    expect(cli.output()).toMatch(/transactions +\[#{20}\] 2,000 of 2,000\n/);
    expect(cli.output()).not.toMatch(/\r|warning/);
  });

  test('a second start at the same time names the first, and even --reset leaves it running', async () => {
    const { code, stderr } = await demo(dataDir, ['--reset']).exited;
    expect(code).toBe(1);
    expect(stderr).toContain(`already running on ${dataDir}, as process ${cli.pid}`);
    expect((await runPrintedExample(cli)).data).toHaveLength(3);
  });

  test('after kill -9, a start stops the PostgreSQL left behind and finds the data', async () => {
    const orphan = postgresPidIn(dataDir);
    await cli.stop('SIGKILL');
    expect(findProcess(orphan)).toBeDefined();
    cli = demo(dataDir, [], { BACKROOM_ADMIN_PASSWORD: 'set too late' });
    expect((await runPrintedExample(cli)).data).toHaveLength(3);
    expect(findProcess(orphan)).toBeUndefined();
    expect(cli.output()).toContain('earlier run, at scale 0.01');
  });

  test('a password set after the first start is reported as not in force', async () => {
    await cli.waitFor(/warning: The administrator was made by an earlier run/);
    expect(await signInAt(await cli.url(), 'admin@example.com', 'set too late')).toBeUndefined();
  });

  test('SIGTERM stops everything cleanly', async () => {
    const postgres = postgresPidIn(dataDir);
    expect((await cli.stop('SIGTERM')).code).toBe(0);
    expect(findProcess(postgres)).toBeUndefined();
    expect(existsSync(pidFileIn(dataDir))).toBe(false);
  });

  test('another scale than the stored one is refused, with the way out', async () => {
    const { code, stderr } = await demo(dataDir, ['--scale', '0.02']).exited;
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: The stored bank has scale 0.01, not 0.02. Add --reset.*\n$/);
    expect(existsSync(pidFileIn(dataDir))).toBe(false);
  });

  test('--reset seeds again, with the administrator of the environment, whose password is not printed', async () => {
    const env = { BACKROOM_ADMIN_EMAIL: "O'Hara@example.com", BACKROOM_ADMIN_PASSWORD: `a "long" $ecret` };
    cli = demo(dataDir, ['--scale', '0.011', '--reset'], env);
    expect((await runPrintedExample(cli, env)).data).toHaveLength(3);
    expect(cli.output()).toContain('2,200 of 2,200');
    expect(cli.output()).not.toMatch(/\$ecret|warning/);
    expect(await signInAt(await cli.url(), 'admin@example.com', 'backroom-demo-admin')).toBeUndefined();
  });

  test('the demo ends with an error when its PostgreSQL dies', async () => {
    process.kill(postgresPidIn(dataDir), 'SIGKILL');
    const { code, stderr } = await cli.exited;
    expect(code).toBe(1);
    expect(stderr).toContain('error: The embedded PostgreSQL stopped by itself');
  });
});

test('a taken port is reported before any data is made', async () => {
  const dataDir = makeFolder();
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { port } = other.address() as any;
  const result = await demo(dataDir, ['--port', String(port)]).exited.finally(() => other.close());
  expect(result).toMatchObject({
    code: 1,
    output: `error: Port ${port} on 127.0.0.1 is already in use. Choose another with --port.\n`,
  });
  expect(readdirSync(dataDir)).toEqual([]);
});

test('a bad scale is refused at once', async () => {
  const { code, stderr } = await demo(makeFolder(), ['--scale', 'big']).exited;
  expect(code).toBe(1);
  expect(stderr).toContain('Expected a number from 0.01 to 1000, or "full"');
});
