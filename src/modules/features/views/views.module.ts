import { Module } from '@nestjs/common';
import { SegmentsModule } from '../segments/segments.module.js';
import { ViewTable } from './view-table.js';
import { ViewsController } from './views.controller.js';
import { ViewsService } from './views.service.js';

@Module({
  imports: [SegmentsModule],
  controllers: [ViewsController],
  providers: [ViewTable, ViewsService],
  exports: [ViewTable],
})
export class ViewsModule {}
