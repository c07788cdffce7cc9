import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { SegmentEngineModule } from '../../core/segments/segment-engine.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { ImportsModule } from '../imports/imports.module.js';
import { SegmentsModule } from '../segments/segments.module.js';
import { ListsController } from './lists.controller.js';
import { ListsService } from './lists.service.js';

/** Segments made from an uploaded list of keys or other identifiers. */
@Module({
  imports: [
    PlatformModule,
    SegmentEngineModule,
    AccessModule,
    AuditLogModule,
    ReaderModule,
    ImportsModule,
    SegmentsModule,
  ],
  controllers: [ListsController],
  providers: [ListsService],
})
export class ListsModule {}
