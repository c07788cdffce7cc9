import type { DataSource } from 'typeorm';
import { HOME, MAIN } from '../../../catalog/sources.js';
import { Home } from '../../../db/home.js';
import { Source, Sources } from '../../../db/source.js';
import type { DatabaseSettings } from './database-settings.js';
import { poolOf } from './open-data-source.js';
import { openPool } from './open-pool.js';
import { openReplica } from './open-replica.js';
import type { ConnectionOptions } from './ormconfig.js';

/** How to connect to the home. Session settings are for business rows, so a home apart has none. */
export function homeConnection(settings: ConnectionOptions & { readonly homeUrl?: string }): ConnectionOptions {
  const { homeUrl, databaseUrl, dataSource, sessionSettings } = settings;
  return homeUrl === undefined ? { databaseUrl, dataSource, sessionSettings } : { databaseUrl: homeUrl };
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
    const replica = openReplica({ ...pools, replicaUrl });
    const others = Object.entries(settings.sources).map(
      ([name, { url, replicaUrl, publication, writable }]) =>
        new Source(
          openPool({ ...pools, databaseUrl: url }, name),
          { name, apart: true, publication, writable },
          openReplica({ ...pools, replicaUrl }),
        ),
    );
    this.home = new Home(pool);
    if (settings.homeUrl === undefined) {
      const main = new Source(pool, { name: MAIN, apart: false }, replica);
      this.sources = new Sources(main, main, others);
    } else {
      const apart = openPool({ ...pools, databaseUrl, dataSource }, 'the source');
      const main = new Source(apart, { name: MAIN, apart: true, publication }, replica);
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
