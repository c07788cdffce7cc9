import { Logger, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Sources } from '../../../db/source.js';
import { Federation } from '../../../stores/federation/federation.js';
import { Clusters } from '../../../stores/opensearch/cluster.js';
import { PostgresStore } from '../../../stores/postgres/postgres-store.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { Settings } from '../../platform/settings/settings.js';
import { CatalogModule } from '../catalog/catalog.module.js';

function openFederation(sources: Sources, clusters: Clusters, { limits }: Settings): Federation {
  const logger = new Logger('Backroom');
  return new Federation({
    postgres: new PostgresStore(sources),
    sources,
    clusters,
    limit: limits.keysAcross,
    warn: (message) => logger.warn(message),
  });
}

/** For the core alone: `Federation` applies no scope and logs nothing, and lint keeps features from naming it. */
@Module({
  imports: [PlatformModule, CatalogModule],
  providers: [Clusters, { provide: Federation, useFactory: openFederation, inject: [Sources, Clusters, Settings] }],
  exports: [Clusters, Federation],
})
export class FederationModule implements OnApplicationShutdown {
  constructor(private readonly clusters: Clusters) {}

  onApplicationShutdown(): Promise<void> {
    return this.clusters.close();
  }
}
