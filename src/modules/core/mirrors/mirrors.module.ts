import { Logger, Module, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../../db/database.js';
import { ReplicaRouter } from '../../../db/replica-router.js';
import { quote } from '../../../query/problem.js';
import { Clusters } from '../../../stores/opensearch/cluster.js';
import { PostgresStore } from '../../../stores/postgres/postgres-store.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { CatalogService, refuseMistakes } from '../catalog/catalog.service.js';
import { StoreRouter } from '../reader/store-router.js';
import { mirrorsOf } from './mirror.js';
import { MirrorReader } from './reader.js';
import { MirrorUpkeep } from './upkeep.js';

const logger = new Logger('Backroom');
const warn = (message: string): void => logger.warn(message);

function openStores(
  postgres: PostgresStore,
  clusters: Clusters,
  database: Database,
  catalog: CatalogService,
): StoreRouter {
  const mirrors = new MirrorReader({ database, catalog, clusters, warn }, postgres);
  return new StoreRouter({ postgres, clusters, mirrors, warn });
}

/** The stores that reads go to, and the jobs that keep mirrors. */
@Module({
  providers: [
    Clusters,
    {
      provide: PostgresStore,
      useFactory: (readers: ReplicaRouter) => new PostgresStore(readers),
      inject: [ReplicaRouter],
    },
    { provide: StoreRouter, useFactory: openStores, inject: [PostgresStore, Clusters, Database, CatalogService] },
  ],
  exports: [StoreRouter, PostgresStore],
})
export class MirrorsModule implements OnModuleInit, OnApplicationShutdown {
  constructor(
    private readonly clusters: Clusters,
    private readonly database: Database,
    private readonly catalog: CatalogService,
    private readonly jobs: Jobs,
    private readonly settings: Settings,
  ) {}

  /** A cluster that is down does not stop the start. A mirror that could never work does. */
  async onModuleInit(): Promise<void> {
    const { clusters, database, catalog, jobs, settings } = this;
    const { sound, faults } = mirrorsOf(catalog.current);
    refuseMistakes([...faults].map(([name, fault]) => `Resource ${quote(name)}, mirror: ${fault}`));
    for (const { options } of sound.values()) {
      await clusters
        .at(options)
        .open()
        .catch((error: unknown) => {
          throw new StartupError((error as Error).message);
        });
    }
    new MirrorUpkeep({ database, catalog, clusters, jobs, limits: settings.limits, warn }).register();
  }

  onApplicationShutdown(): Promise<void> {
    return this.clusters.close();
  }
}
