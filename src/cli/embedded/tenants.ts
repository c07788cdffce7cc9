// Several commands can use one embedded PostgreSQL at once. Each keeps a file in the folder for as long as it does.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readlinkSync, rmSync, statSync, writeFile, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { processName } from './processes.js';

const TENANT = /^used-by-(\w+)-((\d+)-\w*)$/;
const HEARTBEAT_MS = 2000;
const SILENCE_MS = 5 * HEARTBEAT_MS;
const NAMESPACE = '/proc/self/ns/pid';

/** A process id means something only on one machine, and there only in one container. */
const HERE = createHash('sha256')
  .update(
    process.platform === 'linux' && existsSync(NAMESPACE) ? hostname() + readlinkSync(NAMESPACE) : process.platform,
  )
  .digest('hex')
  .slice(0, 12);

function tenantsOf(folder: string): { file: string; place?: string; name?: string; pid: number }[] {
  return readdirSync(folder).flatMap((entry) => {
    const [, place, name, pid] = TENANT.exec(entry) ?? [];
    return pid ? [{ file: path.join(folder, entry), place, name, pid: Number(pid) }] : [];
  });
}

/** Whether a living process here, other than this one, uses the folder. It clears the files of dead ones. */
export function hasOtherTenants(folder: string): boolean {
  const others = tenantsOf(folder).filter(({ place, pid }) => place === HERE && pid !== process.pid);
  const dead = others.filter(({ name, pid }) => processName(pid) !== name);
  for (const { file } of dead) rmSync(file, { force: true });
  return others.length > dead.length;
}

/**
 * Refuses a folder that is in use from another container or machine. PostgreSQL's own lock does not reach that far, and
 * two servers on one folder would ruin it. Such a tenant cannot be looked up, so it counts as dead once it falls silent.
 */
export async function refuseDistantTenants(folder: string): Promise<void> {
  for (const { file } of tenantsOf(folder).filter(({ place }) => place !== HERE)) {
    const heard = (): number | undefined => statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    const last = heard() ?? 0;
    const deadline = Math.min(last, Date.now()) + SILENCE_MS;
    while (heard() === last && Date.now() < deadline) await sleep(100);
    if ((heard() ?? last) !== last) {
      throw new StartupError(
        `${folder} is in use from another container or machine. Run this command there, or stop that Backroom first.`,
      );
    }
    rmSync(file, { force: true });
  }
}

/** Marks the folder as used by this process, until the returned function is called. */
export function moveIn(folder: string): () => void {
  const file = path.join(folder, `used-by-${HERE}-${processName(process.pid) ?? `${process.pid}-`}`);
  writeFileSync(file, '');
  const heartbeat = setInterval(() => writeFile(file, '.', { flag: 'r+' }, () => undefined), HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(file, { force: true });
  };
}
