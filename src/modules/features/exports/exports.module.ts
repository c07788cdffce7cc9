import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { DownloadTable } from './download-table.js';
import { ExportsController } from './exports.controller.js';
import { ExportsService } from './exports.service.js';

@Module({
  imports: [PlatformModule, AccessModule, ReaderModule],
  controllers: [ExportsController],
  providers: [ExportsService, DownloadTable],
})
export class ExportsModule {}
