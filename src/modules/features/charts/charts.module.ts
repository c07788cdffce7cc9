import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { ViewsModule } from '../views/views.module.js';
import { AggregatesController } from './aggregate/aggregates.controller.js';
import { AggregatesService } from './aggregate/aggregates.service.js';
import { DashboardTable } from './dashboards/dashboard-table.js';
import { DashboardsController } from './dashboards/dashboards.controller.js';
import { DashboardsService } from './dashboards/dashboards.service.js';
import { SizesController } from './sizes/sizes.controller.js';
import { SizesService } from './sizes/sizes.service.js';

@Module({
  imports: [ResourcesModule, ViewsModule],
  controllers: [AggregatesController, DashboardsController, SizesController],
  providers: [AggregatesService, DashboardTable, DashboardsService, SizesService],
  exports: [AggregatesService],
})
export class ChartsModule {}
