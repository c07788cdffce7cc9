import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { PendingWrites } from './pending-writes.js';
import { Settlement } from './settlement.js';

@Module({
  imports: [PlatformModule, CatalogModule, AuditLogModule],
  providers: [Settlement, PendingWrites],
  exports: [PendingWrites],
})
export class PendingModule {}
