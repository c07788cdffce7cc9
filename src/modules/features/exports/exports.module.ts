import { Module } from '@nestjs/common';
import { RowSource } from '../../core/reader/row-stream.js';
import { ResourcesModule } from '../resources/resources.module.js';
import { DownloadTable } from './download-table.js';
import { ExportsController } from './exports.controller.js';
import { ExportsService } from './exports.service.js';

@Module({
  imports: [ResourcesModule],
  controllers: [ExportsController],
  providers: [ExportsService, RowSource, DownloadTable],
})
export class ExportsModule {}
