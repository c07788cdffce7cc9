import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { TargetsModule } from '../../core/targets/targets.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { RunsModule } from '../actions/runs/runs.module.js';
import { ApprovalsController } from './approvals.controller.js';
import { ApprovalsService } from './approvals.service.js';
import { WaitingRequestsService } from './waiting-requests.service.js';

@Module({
  imports: [AccessModule, AuditLogModule, ReaderModule, WriterModule, TargetsModule, RunsModule],
  controllers: [ApprovalsController],
  providers: [ApprovalsService, WaitingRequestsService],
  exports: [WaitingRequestsService],
})
export class ApprovalsModule {}
