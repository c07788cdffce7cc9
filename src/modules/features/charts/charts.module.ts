import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { SegmentEngineModule } from '../../core/segments/segment-engine.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ViewsModule } from '../views/views.module.js';
import { AggregatesController } from './aggregate/aggregates.controller.js';
import { DashboardKind } from './dashboards/dashboard-kind.js';
import { DashboardSettings } from './dashboards/dashboard-settings.js';
import { DashboardTable } from './dashboards/dashboard-table.js';
import { DashboardsController } from './dashboards/dashboards.controller.js';
import { DashboardsService } from './dashboards/dashboards.service.js';
import { SizesController } from './sizes/sizes.controller.js';
import { SizesService } from './sizes/sizes.service.js';

@Module({
  imports: [
    PlatformModule,
    SegmentEngineModule,
    AccessModule,
    AuditLogModule,
    ReaderModule,
    RegistryModule,
    ViewsModule,
  ],
  controllers: [AggregatesController, DashboardsController, SizesController],
  providers: [fromStartup(DashboardSettings), DashboardTable, DashboardKind, DashboardsService, SizesService],
  exports: [DashboardTable],
})
export class ChartsModule {}
