import { existsSync } from 'node:fs';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { canReach, chooseAccount } from './account.js';
import { findAnnex, makeAnnex } from './annex.js';
import { copyInstallation, findInstallation, programIn } from './binaries.js';
import { clusterIn, type Site } from './cluster.js';
import type { Purpose } from './purpose.js';

/** The file that marks a data folder as a home. */
export const HOME_MARK = 'BACKROOM-HOME.txt';

export function findCluster(dataDir: string): string {
  const annex = findAnnex(dataDir);
  return clusterIn(annex && existsSync(clusterIn(annex)) ? annex : dataDir);
}

/** Puts the programs and the data where PostgreSQL's account can reach them. No existing permission is changed. */
export function chooseSite(dataDir: string, purpose: Purpose, say: (line: string) => void): Site {
  let installation = findInstallation();
  let cluster = findCluster(dataDir);
  const account = chooseAccount(cluster);
  if (!account) return { installation, cluster, account, purpose };

  const annex = (): string => findAnnex(dataDir) ?? makeAnnex(dataDir, account, purpose.annexParents);
  const explain = (closed: string, outcome: string): void =>
    say(`PostgreSQL cannot run as root, and its account (uid ${account.uid}) cannot reach ${closed}: ${outcome}`);
  if (cluster !== clusterIn(dataDir) || !canReach(account, dataDir)) {
    if (existsSync(clusterIn(dataDir))) {
      throw new StartupError(
        `PostgreSQL's account (uid ${account.uid}) can no longer reach ${dataDir}. ` +
          `Move that folder to where it can and name it with ${purpose.flag}, or ${purpose.remedy}.`,
      );
    }
    cluster = clusterIn(annex());
    explain(dataDir, `the data is in ${cluster}`);
  }
  if (!canReach(account, programIn(installation, 'postgres'))) {
    installation = copyInstallation(installation, annex());
    explain('its programs', `a copy is in ${installation}`);
  }
  return { installation, cluster, account, purpose };
}
