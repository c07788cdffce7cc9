import { Module } from '@nestjs/common';
import { AccessModule } from '../../../core/access/access.module.js';
import { AuditLogModule } from '../../../core/audit/audit-log.module.js';
import { CatalogModule } from '../../../core/catalog/catalog.module.js';
import { TargetsModule } from '../../../core/targets/targets.module.js';
import { WriterModule } from '../../../core/writer/writer.module.js';
import { PlatformModule } from '../../../platform/platform.module.js';
import { fromStartup } from '../../../platform/settings/from-startup.js';
import { ActionSettings } from '../define/action-settings.js';
import { Batches } from './batches.js';
import { RunUpkeep } from './run-upkeep.js';
import { Runner } from './runner.js';
import { RunsController } from './runs.controller.js';
import { RunsService } from './runs.service.js';

@Module({
  imports: [PlatformModule, CatalogModule, AccessModule, AuditLogModule, WriterModule, TargetsModule],
  controllers: [RunsController],
  providers: [fromStartup(ActionSettings), Batches, Runner, RunsService, RunUpkeep],
  exports: [ActionSettings, Runner, RunsService],
})
export class RunsModule {}
