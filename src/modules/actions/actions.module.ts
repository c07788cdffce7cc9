import { Module } from '@nestjs/common';
import { ApprovalsModule } from '../approvals/approvals.module.js';
import { ResourcesModule } from '../resources/resources.module.js';
import { WritesModule } from '../writes/writes.module.js';
import { ActionsController } from './actions.controller.js';
import { ActionsService } from './actions.service.js';
import { ActionCheck } from './define/check-actions.js';
import { RunsModule } from './runs/runs.module.js';

@Module({
  imports: [ResourcesModule, WritesModule, RunsModule, ApprovalsModule],
  controllers: [ActionsController],
  providers: [ActionsService, ActionCheck],
})
export class ActionsModule {}
