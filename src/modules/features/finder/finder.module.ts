import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { FinderController } from './finder.controller.js';
import { FinderService } from './finder.service.js';

@Module({
  imports: [AccessModule, AuditLogModule, ReaderModule],
  controllers: [FinderController],
  providers: [FinderService],
})
export class FinderModule {}
