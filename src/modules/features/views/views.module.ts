import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderHooks } from '../../core/reader/reader-hooks.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { SegmentsModule } from '../segments/segments.module.js';
import { ViewKind } from './view-kind.js';
import { ViewTable } from './view-table.js';
import { ViewsController } from './views.controller.js';
import { ViewsService } from './views.service.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, ReaderModule, RegistryModule, SegmentsModule],
  controllers: [ViewsController],
  providers: [ViewTable, ViewKind, ViewsService],
  exports: [ViewTable],
})
export class ViewsModule {
  constructor(hooks: ReaderHooks, views: ViewTable) {
    hooks.findView = (idOrName, resource, caller) => views.find(idOrName, resource, caller);
  }
}
