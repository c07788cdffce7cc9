import type pg from 'pg';
import type { DataSource } from 'typeorm';
import { HOME, MAIN } from '../../../catalog/sources.js';
import { describeError } from '../../../db/errors.js';
import { Home } from '../../../db/home.js';
import { Source, Sources } from '../../../db/source.js';
import { quote } from '../../../query/problem.js';
import { StartupError } from '../settings/startup-error.js';
import type { DatabaseSettings } from './database-settings.js';
import { poolOf } from './open-data-source.js';
import { openPool } from './open-pool.js';
import { openReplica } from './open-replica.js';
import type { ConnectionOptions } from './ormconfig.js';
import { OwnClient } from './own-client.js';
import type { SourceSettings } from './source-options.js';

/** How to connect to the home. Session settings are for business rows, so a home apart has none. */
export function homeConnection(settings: ConnectionOptions & { readonly homeUrl?: string }): ConnectionOptions {
  const { homeUrl, databaseUrl, dataSource, sessionSettings } = settings;
  return homeUrl === undefined ? { databaseUrl, dataSource, sessionSettings } : { databaseUrl: homeUrl };
}

function openApart(
  name: string,
  { url, dataSource, replicaUrl, publication, writable }: SourceSettings,
  pools: Pick<ConnectionOptions, 'poolSize' | 'sessionSettings'>,
): Source {
  const pool = openPool({ ...pools, databaseUrl: url, dataSource }, `the source ${quote(name)}`);
  const traits = { name, apart: true, publication, writable, address: addressOf(pool, name) };
  return new Source(pool, traits, openReplica({ ...pools, replicaUrl }));
}

function addressOf({ options }: pg.Pool, name: string): string {
  try {
    const { host, port, database } = new OwnClient(options);
    return `${host}:${port}/${database ?? ''}`;
  } catch (cause) {
    const isMalformed = cause instanceof TypeError || cause instanceof URIError;
    const detail = isMalformed ? 'Percent-encode any special character in its password.' : describeError(cause);
    throw new StartupError(`The URL of the source ${quote(name)} cannot be used. ${detail}`);
  }
}

/** Every connection that Backroom holds: to the home, and to each source. */
export class Databases {
  readonly home: Home;
  readonly sources: Sources;
  private closed: Promise<void> | undefined;

  /** `own` is connected to the home. The sources apart connect on first use. */
  constructor(
    readonly own: DataSource,
    settings: DatabaseSettings,
    poolSize?: number,
  ) {
    const { databaseUrl, dataSource, replicaUrl, publication, sessionSettings } = settings;
    const pools = { poolSize, sessionSettings };
    const pool = poolOf(own);
    const others = Object.entries(settings.sources).map(([name, source]) => openApart(name, source, pools));
    this.home = new Home(pool);
    if (settings.homeUrl === undefined) {
      const main = new Source(pool, { name: MAIN, apart: false }, openReplica({ ...pools, replicaUrl }));
      this.sources = new Sources(main, main, others);
    } else {
      const main = openApart(MAIN, { url: databaseUrl, dataSource, replicaUrl, publication }, pools);
      this.sources = new Sources(main, new Source(pool, { name: HOME, apart: false }), others);
    }
  }

  close(): Promise<void> {
    return (this.closed ??= this.closeAll());
  }

  private async closeAll(): Promise<void> {
    const { all, apart } = this.sources;
    await Promise.all([...apart, ...all.flatMap(({ reads }) => reads.replica ?? [])].map((one) => one.close()));
    if (this.own.isInitialized) await this.own.destroy();
  }
}
