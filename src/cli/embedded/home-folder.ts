import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { claimFolder } from './claim.js';
import { clusterIn } from './cluster.js';
import { findRunningPostgres, logFileIn, startEmbeddedPostgres } from './embedded-postgres.js';
import { HOME } from './purpose.js';
import { findServer, signalServer, stopOrphan } from './recovery.js';
import { findCluster, HOME_MARK } from './site.js';
import { hasOtherTenants, moveIn, refuseDistantTenants } from './tenants.js';

export interface EmbeddedHome {
  readonly url: string;
  /** Where the audit log's secret is kept, unless the options name another place. */
  readonly secretFile: string;
  readonly logFile: string;
  isRunning(): boolean;
  /** Stops the server, unless another command is using it. */
  close(): Promise<void>;
}

/** Another command may be starting the server, recovering it from a crash, or stopping it. */
const TURN_MS = 60_000;
const NOTICE =
  "This folder is Backroom's home: its users, views, segments and audit log. Back it up while Backroom is stopped.\n";

const IGNORE_ALL = "# Backroom's home holds a database and its secrets.\n*\n";

const isHome = (folder: string): boolean => existsSync(path.join(folder, HOME_MARK));

/** The home has a folder of its own inside the given one, which may hold the demo too. */
export function homeFolderIn(given: string): string {
  return isHome(given) ? path.resolve(given) : path.resolve(given, 'home');
}

/** The folder may be left from a first start that was cut short, or that is under way. */
function makeFolder(folder: string): void {
  const ignore = path.join(folder, '.gitignore');
  let fault: string;
  try {
    mkdirSync(folder, { recursive: true });
    const isOurs = (): boolean => existsSync(ignore) && [IGNORE_ALL, ''].includes(readFileSync(ignore, 'utf8'));
    if (readdirSync(folder).length === 0 || isOurs()) {
      // Under root, PostgreSQL's account has to pass through.
      chmodSync(folder, process.getuid?.() === 0 ? 0o711 : 0o700);
      writeFileSync(ignore, IGNORE_ALL);
      return;
    }
    fault = `${folder} holds other files`;
  } catch (error) {
    fault = `Cannot write in ${folder} (${(error as NodeJS.ErrnoException).code})`;
  }
  throw new StartupError(`${fault}. Choose another folder with --home-dir.`);
}

async function start(folder: string): Promise<string> {
  if (isHome(folder) && !existsSync(findCluster(folder))) {
    throw new StartupError(
      `The home in ${folder} has lost its data. Restore it from a backup, or delete the folder to begin again.`,
    );
  }
  const postgres = await startEmbeddedPostgres({ dataDir: folder, purpose: HOME, say: console.error });
  writeFileSync(path.join(folder, HOME_MARK), NOTICE, { flush: true });
  postgres.detach();
  return postgres.url;
}

async function inTurn<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const release = await claimFolder(folder, HOME, TURN_MS);
  return work().finally(release);
}

/**
 * Opens the home in the folder of `--home-dir`. The first command to come starts its server, later ones share it, and
 * the last to leave stops it.
 */
export async function openHomeFolder(given: string, { create }: { create: boolean }): Promise<EmbeddedHome> {
  if (!isHome(homeFolderIn(given))) {
    const demo = existsSync(clusterIn(given)) ? " It holds the demo's data, which is not one." : '';
    if (!create) throw new StartupError(`There is no home in ${path.resolve(given)}.${demo}`);
    makeFolder(homeFolderIn(given));
  }
  const folder = realpathSync(homeFolderIn(given));
  await refuseDistantTenants(folder);
  const moveOut = moveIn(folder);
  const lastResort = (): void => {
    moveOut();
    const pid = hasOtherTenants(folder) ? undefined : findServer(findCluster(folder));
    if (pid) signalServer(pid, 'INT');
  };
  const url = await inTurn(folder, async () => findRunningPostgres(folder) ?? start(folder)).catch((error: unknown) => {
    moveOut();
    throw error;
  });
  process.once('exit', lastResort);
  const pid = findServer(findCluster(folder));
  return {
    // Explicit, or a PGSSLMODE that is meant for the source would apply.
    url: `${url}?sslmode=disable`,
    secretFile: path.join(folder, 'secret'),
    logFile: logFileIn(folder),
    isRunning: () => findServer(findCluster(folder)) === pid,
    close: () =>
      inTurn(folder, async () => {
        process.off('exit', lastResort);
        moveOut();
        if (!hasOtherTenants(folder)) await stopOrphan(findCluster(folder), () => undefined);
      }),
  };
}
