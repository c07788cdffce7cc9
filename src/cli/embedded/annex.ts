// When root's files are closed to the account that runs PostgreSQL, what it needs goes in a folder outside them:
// the annex. A file in the data folder holds its path.
import { chmodSync, existsSync, lstatSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { canReach, type SystemAccount } from './account.js';

const PREFIX = 'backroom-postgres-';
const pointerIn = (dataDir: string): string => path.join(dataDir, 'annex-path');

export function findAnnex(dataDir: string): string | undefined {
  if (!existsSync(pointerIn(dataDir))) return undefined;
  if (process.getuid?.() !== 0) {
    throw new StartupError(`${dataDir} was made by root. Run as root, or choose another folder.`);
  }
  const annex = readFileSync(pointerIn(dataDir), 'utf8').trim();
  const found = lstatSync(annex, { throwIfNoEntry: false });
  // Once a cleaner has removed it, anyone could make a folder of the same name.
  const ours = found?.isDirectory() && found.uid === 0 && (found.mode & 0o022) === 0;
  return ours && path.basename(annex).startsWith(PREFIX) ? annex : undefined;
}

export function makeAnnex(dataDir: string, account: SystemAccount, parents: readonly string[]): string {
  const parent = parents.find((candidate) => canReach(account, candidate));
  if (!parent) {
    throw new StartupError(
      `PostgreSQL cannot run as root, and no other account can reach ${[dataDir, ...parents].join(' or ')}. ` +
        'Run as an ordinary user.',
    );
  }
  const annex = mkdtempSync(path.join(parent, PREFIX));
  chmodSync(annex, 0o755);
  writeFileSync(pointerIn(dataDir), `${annex}\n`);
  return annex;
}

export function removeAnnex(dataDir: string): void {
  const annex = findAnnex(dataDir);
  if (annex) rmSync(annex, { recursive: true, force: true });
  rmSync(pointerIn(dataDir), { force: true });
}
