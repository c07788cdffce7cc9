import { Module } from '@nestjs/common';
import { RunsModule } from '../actions/runs/runs.module.js';
import { WritesModule } from '../writes/writes.module.js';
import { ApprovalsController } from './approvals.controller.js';
import { ApprovalsService } from './approvals.service.js';

@Module({ imports: [RunsModule, WritesModule], controllers: [ApprovalsController], providers: [ApprovalsService] })
export class ApprovalsModule {}
