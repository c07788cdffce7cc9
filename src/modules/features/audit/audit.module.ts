import { Global, Module } from '@nestjs/common';
import { AuditLog } from '../../core/audit/audit-log.js';
import { ResourcesModule } from '../resources/resources.module.js';
import { AuditController } from './audit.controller.js';
import { ChainService } from './chain.service.js';
import { HistoryService } from './history.service.js';

@Global()
@Module({
  imports: [ResourcesModule],
  controllers: [AuditController],
  providers: [AuditLog, ChainService, HistoryService],
  exports: [AuditLog],
})
export class AuditModule {}
