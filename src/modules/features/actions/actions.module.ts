import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { TargetsModule } from '../../core/targets/targets.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { ActionsController } from './actions.controller.js';
import { ActionsService } from './actions.service.js';
import { ActionCheck } from './define/check-actions.js';
import { RunsModule } from './runs/runs.module.js';
import { ActionKind } from './simple/action-kind.js';

@Module({
  imports: [
    PlatformModule,
    AccessModule,
    AuditLogModule,
    ReaderModule,
    WriterModule,
    TargetsModule,
    RegistryModule,
    RunsModule,
  ],
  controllers: [ActionsController],
  providers: [ActionsService, ActionCheck, ActionKind],
})
export class ActionsModule {}
