import { Module } from '@nestjs/common';
import { WriterModule } from '../../core/writer/writer.module.js';
import { ApprovalsModule } from '../approvals/approvals.module.js';
import { ResourcesModule } from '../resources/resources.module.js';
import { ActionsController } from './actions.controller.js';
import { ActionsService } from './actions.service.js';
import { ActionCheck } from './define/check-actions.js';
import { RunsModule } from './runs/runs.module.js';

@Module({
  imports: [ResourcesModule, WriterModule, RunsModule, ApprovalsModule],
  controllers: [ActionsController],
  providers: [ActionsService, ActionCheck],
})
export class ActionsModule {}
