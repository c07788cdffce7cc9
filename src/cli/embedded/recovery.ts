import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { findInstallation, programIn } from './binaries.js';
import { dataOf } from './cluster.js';
import { findProcess } from './processes.js';

const WAIT_MS = 20_000;
const pidFileOf = (cluster: string): string => path.join(dataOf(cluster), 'postmaster.pid');

/** The lines of PostgreSQL's lock file: its process id is the first, its port the fourth, its state the eighth. */
export function readPidFile(cluster: string): string[] {
  try {
    return readFileSync(pidFileOf(cluster), 'utf8').split('\n');
  } catch {
    return [];
  }
}

function serves(pid: number, cluster: string): boolean {
  const command = findProcess(pid)?.command ?? '';
  return /postgres(\.exe"?)? -D /.test(command) && command.includes(dataOf(cluster));
}

/** The process id of the server that runs on the cluster, if one does. */
export function findServer(cluster: string): number | undefined {
  const pid = Number(readPidFile(cluster)[0]);
  return serves(pid, cluster) ? pid : undefined;
}

/** INT asks for a clean stop. QUIT skips the checkpoint, which the next start makes up for. */
export function signalServer(pid: number, signal: 'INT' | 'QUIT'): void {
  // On Windows, process.kill can only terminate. Elsewhere pg_ctl will not do, since it refuses to run as root.
  if (process.platform === 'win32') {
    spawnSync(programIn(findInstallation(), 'pg_ctl'), ['kill', signal, String(pid)]);
    return;
  }
  try {
    process.kill(pid, `SIG${signal}`);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

export async function stopServer(pid: number, isRunning: () => boolean): Promise<void> {
  for (const signal of ['INT', 'QUIT'] as const) {
    if (isRunning()) signalServer(pid, signal);
    const deadline = Date.now() + WAIT_MS;
    while (isRunning() && Date.now() < deadline) await sleep(25);
  }
  if (isRunning()) throw new StartupError(`The embedded PostgreSQL, process ${pid}, does not stop. End it yourself.`);
}

/** Stops the server that a killed run left behind. The caller holds the folder's claim, so no one is using it. */
export async function stopOrphan(cluster: string, say: (line: string) => void): Promise<void> {
  const pid = findServer(cluster);
  if (pid === undefined) return;
  say(`Stopping the PostgreSQL that an earlier run left behind (process ${pid}).`);
  await stopServer(pid, () => serves(pid, cluster));
}

/**
 * PostgreSQL will not start while the id in a stale lock file belongs to any process, unless that is its own parent.
 * Naming ourselves there, rather than deleting the file, keeps its check that no old backend still holds the data.
 */
export function disarmPidFile(cluster: string): void {
  const [, ...rest] = readPidFile(cluster);
  rmSync(pidFileOf(cluster), { force: true });
  if (rest.length < 7) return;
  writeFileSync(pidFileOf(cluster), [process.pid, ...rest].join('\n'), { flag: 'wx' });
  // The account must be able to read it, whatever our umask.
  chmodSync(pidFileOf(cluster), 0o644);
}
