import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { CatalogModule } from '../../core/catalog/catalog.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { SegmentEngineModule } from '../../core/segments/segment-engine.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { SegmentKind } from './segment-kind.js';
import { SegmentsController } from './segments.controller.js';
import { SegmentsService } from './segments.service.js';

@Module({
  imports: [PlatformModule, SegmentEngineModule, AccessModule, AuditLogModule, CatalogModule, RegistryModule],
  controllers: [SegmentsController],
  providers: [SegmentKind, SegmentsService],
  exports: [SegmentsService],
})
export class SegmentsModule {}
