import { Module } from '@nestjs/common';
import { DatabaseSettings } from '../../platform/database/database-settings.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { StoragesModule } from '../documents/storages.module.js';
import { FederationModule } from '../federation/federation.module.js';
import { PendingModule } from '../pending/pending.module.js';
import { Writer } from './writer.js';

@Module({
  imports: [
    PlatformModule,
    CatalogModule,
    AccessModule,
    AuditLogModule,
    FederationModule,
    PendingModule,
    StoragesModule,
  ],
  providers: [fromStartup(DatabaseSettings), Writer],
  exports: [Writer, PendingModule],
})
export class WriterModule {}
