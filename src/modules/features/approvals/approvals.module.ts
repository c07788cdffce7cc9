import { Module } from '@nestjs/common';
import { WriterModule } from '../../core/writer/writer.module.js';
import { RunsModule } from '../actions/runs/runs.module.js';
import { ApprovalsController } from './approvals.controller.js';
import { ApprovalsService } from './approvals.service.js';

@Module({ imports: [RunsModule, WriterModule], controllers: [ApprovalsController], providers: [ApprovalsService] })
export class ApprovalsModule {}
