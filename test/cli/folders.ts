import { chmodSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { removeAnnex } from '../../src/cli/embedded/annex.js';
import { stopOrphan } from '../../src/cli/embedded/recovery.js';
import { findCluster } from '../../src/cli/embedded/site.js';

const made: string[] = [];

export function makeFolder(mode = 0o755, prefix = 'backroom é ') {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), prefix)));
  chmodSync(folder, mode);
  made.push(folder);
  return folder;
}

export async function removeFolders() {
  for (const folder of made.splice(0)) {
    for (const dataDir of [folder, path.join(folder, 'home'), path.join(folder, '.backroom', 'home')]) {
      await stopOrphan(findCluster(dataDir), () => {});
      removeAnnex(dataDir);
    }
    rmSync(folder, { recursive: true, force: true });
  }
}

export const pidFileIn = (dataDir) => path.join(findCluster(dataDir), 'data', 'postmaster.pid');
export const postgresPidIn = (dataDir) => parseInt(readFileSync(pidFileIn(dataDir), 'utf8'));
