import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { processName } from './processes.js';
import { DEMO } from './purpose.js';

const CLAIM = /^claimed-by-(\d+)-\w*$/;
const ATTEMPTS = 4;

function claimOf(pid: number): string | undefined {
  const name = processName(pid);
  return name && `claimed-by-${name}`;
}

/** Gives the id of another living process with a claim, and clears the claims of dead ones. */
function findRival(folder: string, own: string): number | undefined {
  for (const name of readdirSync(folder)) {
    const pid = Number(CLAIM.exec(name)?.[1]);
    if (!pid || name === own) continue;
    if (claimOf(pid) === name) return pid;
    rmSync(path.join(folder, name), { force: true });
  }
  return undefined;
}

/**
 * Makes the folder and keeps other runs out of it, until the returned function is called or this process dies.
 * Each run writes a file of its own before it looks for others, so two can never both take over from a dead one.
 */
export async function claimFolder(folder: string, { flag } = DEMO, waitMs = 0): Promise<() => void> {
  const deadline = Date.now() + waitMs;
  const own = claimOf(process.pid) ?? `claimed-by-${process.pid}-`;
  const release = (): void => rmSync(path.join(folder, own), { force: true });
  for (let attempt = 1; ; attempt++) {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(path.join(folder, own), '');
    } catch (cause) {
      const { code = 'unknown error' } = cause as NodeJS.ErrnoException;
      throw new StartupError(`Cannot write in ${folder} (${code}). Choose another folder with ${flag}.`, { cause });
    }
    const rival = findRival(folder, own);
    if (rival === undefined) return release;
    release();
    if (attempt >= ATTEMPTS && Date.now() >= deadline) {
      throw new StartupError(
        `Backroom is already running on ${folder}, as process ${rival}. ` +
          `Stop it, or give this one its own ${flag} and --port.`,
      );
    }
    // Two that start together both step back; uneven waits let one through.
    await sleep(Math.random() * 150);
  }
}
