import { realpathSync } from 'node:fs';
import path from 'node:path';
import { findAnnex, removeAnnex } from './annex.js';
import { claimFolder } from './claim.js';
import { clusterIn, ensureCluster, removeCluster } from './cluster.js';
import { startPostmaster } from './postmaster.js';
import { stopOrphan } from './recovery.js';
import { chooseSite, findCluster } from './site.js';
import { tuneForMachine, type ServerSettings } from './tuning.js';

interface EmbeddedOptions {
  /** A folder that exists, and that no other run is using: see `claimFolder`. */
  readonly dataDir: string;
  /** Deletes the stored database first. */
  readonly reset?: boolean;
  readonly settings?: ServerSettings;
  readonly say?: (line: string) => void;
}

export interface EmbeddedPostgres {
  /** A superuser's URL. */
  readonly url: string;
  readonly logFile: string;
  readonly ended: Promise<unknown>;
  stop(): Promise<void>;
}

/** Starts PostgreSQL on the folder's data, first making it or recovering it from a crash as needed. */
export async function startEmbeddedPostgres(options: EmbeddedOptions): Promise<EmbeddedPostgres> {
  const { reset = false, settings = {}, say = () => {} } = options;
  // A server is recognised by the path in its command line, so there must be one spelling of it.
  const dataDir = realpathSync(options.dataDir);
  // A copy of a data folder points to the same annex as the original.
  const annex = findAnnex(dataDir);
  if (annex) await claimFolder(annex);
  await stopOrphan(findCluster(dataDir), say);
  if (reset) {
    removeCluster(clusterIn(dataDir));
    removeAnnex(dataDir);
  }
  const site = chooseSite(dataDir, say);
  const newAnnex = findAnnex(dataDir);
  if (newAnnex) await claimFolder(newAnnex);
  const password = await ensureCluster(site, settings.fsync !== 'off');
  const logFile = path.join(dataDir, 'postgres.log');
  const server = await startPostmaster(site, { ...tuneForMachine(), ...settings }, logFile);
  const url = `postgres://postgres:${password}@127.0.0.1:${server.port}/postgres`;
  return { url, logFile, ended: server.ended, stop: () => server.stop() };
}
