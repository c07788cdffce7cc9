import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { Writer } from './writer.js';

@Module({
  imports: [PlatformModule, CatalogModule, AccessModule, AuditLogModule],
  providers: [Writer],
  exports: [Writer],
})
export class WriterModule {}
