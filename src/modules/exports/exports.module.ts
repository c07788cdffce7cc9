import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { DownloadTable } from './download-table.js';
import { ExportsController } from './exports.controller.js';
import { ExportsService } from './exports.service.js';
import { RowSource } from './row-source.js';

@Module({
  imports: [ResourcesModule],
  controllers: [ExportsController],
  providers: [ExportsService, RowSource, DownloadTable],
})
export class ExportsModule {}
