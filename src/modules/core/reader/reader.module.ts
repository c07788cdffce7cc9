import { Logger, Module } from '@nestjs/common';
import { Sources } from '../../../db/source.js';
import { Clusters } from '../../../stores/opensearch/cluster.js';
import { PostgresStore } from '../../../stores/postgres/postgres-store.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { MirrorService } from '../mirrors/mirror.service.js';
import { MirrorsModule } from '../mirrors/mirrors.module.js';
import { HistoryReader } from './history.js';
import { Reader } from './reader.js';
import { ReaderHooks } from './reader-hooks.js';
import { StoreRouter } from './store-router.js';

function openStores(sources: Sources, clusters: Clusters, mirrors: MirrorService): StoreRouter {
  const logger = new Logger('Backroom');
  const postgres = new PostgresStore(sources);
  return new StoreRouter({
    postgres,
    clusters,
    mirrors: mirrors.readsOver(postgres),
    warn: (message) => logger.warn(message),
  });
}

/** This module does not export the stores, so no other module can inject one and bypass the reader. */
@Module({
  imports: [PlatformModule, CatalogModule, MirrorsModule, AccessModule, AuditLogModule],
  providers: [
    { provide: StoreRouter, useFactory: openStores, inject: [Sources, Clusters, MirrorService] },
    Reader,
    ReaderHooks,
    HistoryReader,
  ],
  exports: [Reader, ReaderHooks, HistoryReader],
})
export class ReaderModule {}
