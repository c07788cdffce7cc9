import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { programEnvironment, programIn } from './binaries.js';
import { dataOf, type Site } from './cluster.js';
import { disarmPidFile, readPidFile, signalServer, stopServer } from './recovery.js';
import type { ServerSettings } from './tuning.js';

interface Postmaster {
  readonly port: number;
  /** Settles when the server ends, for whatever reason. */
  readonly ended: Promise<unknown>;
  stop(): Promise<void>;
  /** Lets the server outlive this process. */
  detach(): void;
}

/** Someone took the port first, or a killed server's backends have yet to notice. */
const PASSING_FAULTS = /Address already in use|pre-existing shared memory block/;
const RETRY_MS = 30_000;

async function freePort(): Promise<number> {
  const probe = createServer((socket) => socket.destroy());
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function launch(site: Site, settings: ServerSettings, logFile: string): Promise<Postmaster | undefined> {
  const port = Number(settings.port ?? (await freePort()));
  const all = { ...settings, port, listen_addresses: '127.0.0.1', unix_socket_directories: '' };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  disarmPidFile(site.cluster);
  const log = openSync(logFile, 'w', 0o600);
  const child = spawn(programIn(site.installation, 'postgres'), ['-D', dataOf(site.cluster), ...flags], {
    ...site.account,
    cwd: path.parse(site.cluster).root,
    env: programEnvironment(),
    stdio: ['ignore', log, log],
    // Out of Ctrl-C's reach, so that its clients can be closed first.
    detached: process.platform !== 'win32',
  });
  closeSync(log);
  await once(child, 'spawn');
  const pid = Number(child.pid);
  const lastResort = (): void => signalServer(pid, 'INT');
  process.once('exit', lastResort);
  const ended = once(child, 'exit').then(() => process.off('exit', lastResort));
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  const detach = (): void => {
    process.off('exit', lastResort);
    child.unref();
  };
  while (isRunning()) {
    const lines = readPidFile(site.cluster);
    if (Number(lines[0]) === pid && lines[7]?.trim() === 'ready') {
      return { port, ended, stop: () => stopServer(pid, isRunning), detach };
    }
    await sleep(25);
  }
  return undefined;
}

/** Starts the server on loopback, on any free port unless the settings name one, and waits until it takes connections. */
export async function startPostmaster(site: Site, settings: ServerSettings, logFile: string): Promise<Postmaster> {
  const deadline = Date.now() + RETRY_MS;
  for (;;) {
    const postmaster = await launch(site, settings, logFile);
    if (postmaster) return postmaster;
    const log = readFileSync(logFile, 'utf8').trim().split('\n').slice(-6).join('\n');
    if (!PASSING_FAULTS.test(log) || Date.now() > deadline) {
      throw new StartupError(
        `The embedded PostgreSQL did not start. If its data is damaged, ${site.purpose.remedy}. It said:\n${log}`,
      );
    }
    await sleep(250);
  }
}
