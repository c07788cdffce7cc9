import { Module } from '@nestjs/common';
import { Federation } from '../../../stores/federation/federation.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { StoragesModule } from '../documents/storages.module.js';
import { FederationModule } from '../federation/federation.module.js';
import { MirrorService } from '../mirrors/mirror.service.js';
import { MirrorsModule } from '../mirrors/mirrors.module.js';
import { DocumentReader } from './document-reader.js';
import { HistoryReader } from './history.js';
import { Reader } from './reader.js';
import { ReaderHooks } from './reader-hooks.js';
import { StoreRouter } from './store-router.js';

function openStores(federation: Federation, mirrors: MirrorService): StoreRouter {
  return new StoreRouter(federation, mirrors.reads);
}

/** This module does not export the stores, so no other module can inject one and bypass the reader. */
@Module({
  imports: [
    PlatformModule,
    CatalogModule,
    FederationModule,
    MirrorsModule,
    AccessModule,
    AuditLogModule,
    StoragesModule,
  ],
  providers: [
    { provide: StoreRouter, useFactory: openStores, inject: [Federation, MirrorService] },
    Reader,
    ReaderHooks,
    HistoryReader,
    DocumentReader,
  ],
  exports: [Reader, ReaderHooks, HistoryReader, DocumentReader],
})
export class ReaderModule {}
