import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { FileLimiter } from './file-limiter.js';
import { ImportTable } from './import-table.js';
import { ImportsController } from './imports.controller.js';
import { ImportsService } from './imports.service.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, WriterModule],
  controllers: [ImportsController],
  providers: [ImportsService, ImportTable, FileLimiter],
  exports: [FileLimiter],
})
export class ImportsModule {}
