import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { findAnnex, removeAnnex } from './annex.js';
import { claimFolder } from './claim.js';
import { clusterIn, ensureCluster, passwordOf, removeCluster } from './cluster.js';
import { startPostmaster } from './postmaster.js';
import { DEMO, HOME, type Purpose } from './purpose.js';
import { findServer, readPidFile, stopOrphan } from './recovery.js';
import { chooseSite, findCluster, HOME_MARK } from './site.js';
import { tuneForMachine, type ServerSettings } from './tuning.js';

interface EmbeddedOptions {
  /** A folder that exists, and that no other run is using: see `claimFolder`. */
  readonly dataDir: string;
  /** Deletes the stored database first. */
  readonly reset?: boolean;
  readonly purpose?: Purpose;
  readonly settings?: ServerSettings;
  readonly say?: (line: string) => void;
}

export interface EmbeddedPostgres {
  /** A superuser's URL. */
  readonly url: string;
  readonly logFile: string;
  readonly ended: Promise<unknown>;
  stop(): Promise<void>;
  /** Lets the server outlive this process. */
  detach(): void;
}

export const logFileIn = (dataDir: string): string => path.join(dataDir, 'postgres.log');
const urlOf = (password: string, port: number): string => `postgres://postgres:${password}@127.0.0.1:${port}/postgres`;

/** A superuser's URL for the server that another command has started on a home's folder, if it takes connections. */
export function findRunningPostgres(dataDir: string): string | undefined {
  const cluster = findCluster(dataDir);
  const lines = readPidFile(cluster);
  if (findServer(cluster) === undefined || lines[7]?.trim() !== 'ready') return undefined;
  return urlOf(passwordOf(cluster, HOME), Number(lines[3]));
}

/** Starts PostgreSQL on the folder's data, first making it or recovering it from a crash as needed. */
export async function startEmbeddedPostgres(options: EmbeddedOptions): Promise<EmbeddedPostgres> {
  const { reset = false, purpose = DEMO, settings = {}, say = () => {} } = options;
  // A server is recognised by the path in its command line, so there must be one spelling of it.
  const dataDir = realpathSync(options.dataDir);
  if (purpose !== HOME && existsSync(path.join(dataDir, HOME_MARK))) {
    throw new StartupError(`${dataDir} is the home of an installation. Choose another folder with ${purpose.flag}.`);
  }
  // A copy of a data folder points to the same annex as the original.
  const annex = findAnnex(dataDir);
  if (annex) await claimFolder(annex, purpose);
  await stopOrphan(findCluster(dataDir), say);
  if (reset) {
    removeCluster(clusterIn(dataDir));
    removeAnnex(dataDir);
  }
  const site = chooseSite(dataDir, purpose, say);
  const newAnnex = findAnnex(dataDir);
  if (newAnnex) await claimFolder(newAnnex, purpose);
  await ensureCluster(site, settings.fsync !== 'off');
  const password = passwordOf(site.cluster, purpose);
  const logFile = logFileIn(dataDir);
  const server = await startPostmaster(site, { ...tuneForMachine(), ...settings }, logFile);
  return { ...server, url: urlOf(password, server.port), logFile };
}
