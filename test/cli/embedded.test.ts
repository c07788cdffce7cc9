import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { claimFolder } from '../../src/cli/embedded/claim.js';
import { startEmbeddedPostgres } from '../../src/cli/embedded/embedded-postgres.js';
import { findProcess } from '../../src/cli/embedded/processes.js';
import { findCluster } from '../../src/cli/embedded/site.js';
import { makeFolder, pidFileIn, postgresPidIn, removeFolders } from './folders.js';

afterAll(removeFolders);

const start = (dataDir, more = {}) => startEmbeddedPostgres({ dataDir, settings: { fsync: 'off' }, ...more });

async function query(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

describe('a database in a folder that only its owner may enter', () => {
  let dataDir, postgres;

  beforeAll(async () => {
    dataDir = makeFolder(0o700);
    postgres = await start(dataDir);
    await query(postgres.url, `CREATE TABLE kept AS SELECT 'yes' AS still`);
  });

  async function expectRestartToFindData() {
    postgres = await start(dataDir);
    expect(await query(postgres.url, 'TABLE kept')).toEqual([{ still: 'yes' }]);
  }

  async function crash() {
    process.kill(postgresPidIn(dataDir), 'SIGKILL');
    await postgres.ended;
  }

  test('leaves the folder as private as it was', () => {
    expect(statSync(dataDir).mode & 0o777).toBe(0o700);
    expect(statSync(findCluster(dataDir)).mode & 0o777).toBe(0o700);
  });

  test('listens on loopback alone, and asks for its password', async () => {
    expect(await query(postgres.url, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }]);
    await expect(query(postgres.url.replace(/:\w+@/, ':wrong@'), 'SELECT')).rejects.toMatchObject({ code: '28P01' });
  });

  test('knows the case of letters beyond ASCII', async () => {
    const rows = await query(postgres.url, `SELECT lower('ÉŻД') AS lower, 'ZÜRICH' ILIKE 'zürich' AS alike`);
    expect(rows).toEqual([{ lower: 'éżд', alike: true }]);
  });

  test('recovers from a kill, and leaves alone the process that now has its id', async () => {
    await crash();
    const { uid, gid } = statSync(findCluster(dataDir));
    // PostgreSQL only minds a process of its own user.
    const bystander = spawn('sleep', ['60'], process.getuid() === 0 ? { uid, gid, cwd: '/' } : {});
    try {
      writeFileSync(pidFileIn(dataDir), readFileSync(pidFileIn(dataDir), 'utf8').replace(/^\d+/, `${bystander.pid}`));
      await expectRestartToFindData();
      expect(findProcess(bystander.pid).command).toContain('sleep 60');
    } finally {
      bystander.kill();
    }
  });

  test('recovers from a crash that emptied its lock file', async () => {
    await crash();
    writeFileSync(pidFileIn(dataDir), '');
    await expectRestartToFindData();
  });

  test('quotes the server when its data is damaged, and a reset starts afresh', async () => {
    await postgres.stop();
    rmSync(path.join(findCluster(dataDir), 'data', 'global', 'pg_control'));
    await expect(start(dataDir)).rejects.toThrow(/--reset[^]*pg_control/);
    writeFileSync(path.join(dataDir, 'notes.txt'), 'mine');
    postgres = await start(dataDir, { reset: true });
    expect(await query(postgres.url, `SELECT to_regclass('kept') AS kept`)).toEqual([{ kept: null }]);
    expect(readFileSync(path.join(dataDir, 'notes.txt'), 'utf8')).toBe('mine');
  });
});

test('a half-made database is thrown away and made again', async () => {
  const dataDir = makeFolder();
  const draft = path.join(dataDir, 'embedded-postgres.partial-abc123');
  mkdirSync(path.join(draft, 'data'), { recursive: true });
  writeFileSync(path.join(draft, 'data', 'PG_VERSION'), '18\n');
  const postgres = await start(dataDir);
  expect(await query(postgres.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  expect(existsSync(draft)).toBe(false);
});

test("a dead run's claim is cleared even when its process id is in use again", async () => {
  const folder = makeFolder();
  writeFileSync(path.join(folder, `claimed-by-${process.ppid}-longago`), '');
  const release = await claimFolder(folder);
  release();
  expect(readdirSync(folder)).toEqual([]);
});
