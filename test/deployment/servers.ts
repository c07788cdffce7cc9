import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { chooseAccount } from '../../src/cli/embedded/account.js';
import { removeAnnex } from '../../src/cli/embedded/annex.js';
import { dataOf } from '../../src/cli/embedded/cluster.js';
import { startEmbeddedPostgres } from '../../src/cli/embedded/embedded-postgres.js';
import { findCluster } from '../../src/cli/embedded/site.js';
import { until } from '../support/waiting.js';

const cleanups = [];

/** Stops and removes all that this file has started, last first. */
export async function cleanUp() {
  while (cleanups.length > 0) await cleanups.pop()();
}

export const onCleanUp = (step) => void cleanups.push(step);

export function scratchFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'backroom-deploy-'));
  // Under root, the servers' own account has to pass through.
  chmodSync(folder, 0o755);
  onCleanUp(() => {
    removeAnnex(folder);
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

export const urlWith = (url, parts) => Object.assign(new URL(url), parts).href;

/** A server of the test's own, shaped like the result of `createDatabase`. */
export async function startPostgres(dataDir = scratchFolder(), settings = {}, password = undefined) {
  const server = await startEmbeddedPostgres({
    dataDir,
    settings: { fsync: 'off', shared_buffers: '64MB', wal_level: 'replica', max_wal_senders: 4, ...settings },
  });
  const url = password ? urlWith(server.url, { password }) : server.url;
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {});
  let stopped;
  const stop = () => (stopped ??= pool.end().then(() => server.stop()));
  onCleanUp(stop);
  return {
    url,
    dataDir,
    cluster: dataOf(findCluster(dataDir)),
    pool,
    stop,
    query: async (text, values?) => (await pool.query(text, values)).rows,
  };
}

/** A primary that `fill` has filled, and a hot standby of it with `settings`. `both` are settings for the two. */
export async function startPair(fill, settings = {}, both = {}) {
  const [first, second] = await Promise.all([startPostgres(undefined, both), startPostgres(undefined, both)]);
  await fill(first);
  await Promise.all([first.stop(), second.stop()]);
  rmSync(second.cluster, { recursive: true });
  execFileSync('cp', ['-a', first.cluster, second.cluster]);
  writeFileSync(path.join(second.cluster, 'standby.signal'), '');
  const primary = await startPostgres(first.dataDir, both);
  const following = { primary_conninfo: primary.url, ...both, ...settings };
  return { primary, replica: await startPostgres(second.dataDir, following, new URL(primary.url).password) };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () => resolve(false));
  });

/** Runs a server from the system's packages, and waits for its port. */
export async function startDaemon(command, args, port, { unprivileged = false } = {}) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn(command, args, {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
    ...(unprivileged && chooseAccount('/none')),
  });
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  await once(child, 'spawn').catch(() => Promise.reject(new Error(`These tests need ${command} on the PATH.`)));
  const exited = once(child, 'exit');
  onCleanUp(() => (child.kill('SIGQUIT'), exited));
  await until(() => (child.exitCode === null ? accepts(port) : Promise.reject(new Error(log))));
}

export function makeCertificate(folder, name = 'server') {
  const [cert, key] = ['crt', 'key'].map((ending) => path.join(folder, `${name}.${ending}`));
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { cert, key };
}
