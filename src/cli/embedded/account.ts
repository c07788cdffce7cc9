import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { StartupError } from '../../modules/platform/settings/startup-error.js';

/** Who runs PostgreSQL in place of root, which it refuses. Spreads into the options of `spawn`. */
export interface SystemAccount {
  readonly uid: number;
  readonly gid: number;
}

const CANDIDATES = ['postgres', 'nobody', 'daemon'];

function lookUp(name: string): SystemAccount | undefined {
  const id = (flag: string): number => Number(spawnSync('id', [flag, name], { encoding: 'utf8' }).stdout);
  const uid = id('-u');
  return uid > 0 ? { uid, gid: id('-g') } : undefined;
}

/** No account is needed unless we are root. Data that exists stays with its owner. */
export function chooseAccount(cluster: string): SystemAccount | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const owner = statSync(cluster, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  for (const name of CANDIDATES) {
    const account = lookUp(name);
    if (account) return account;
  }
  throw new StartupError(
    `PostgreSQL cannot run as root, and none of the accounts ${CANDIDATES.join(', ')} exists. Run as an ordinary user.`,
  );
}

/** Asks the system, since modes alone do not tell: access lists and mount options count too. */
export function canReach(account: SystemAccount, target: string): boolean {
  return spawnSync('/bin/sh', ['-c', 'test -x "$0"', target], { ...account, cwd: '/' }).status === 0;
}
