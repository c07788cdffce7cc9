import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { UnscopedModule } from '../../core/unscoped/unscoped.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { ViewsModule } from '../views/views.module.js';
import { InsightsController } from './insights.controller.js';
import { InsightsService } from './insights.service.js';
import { Stopwatch } from './timing/stopwatch.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, ReaderModule, UnscopedModule, ViewsModule],
  controllers: [InsightsController],
  providers: [Stopwatch, InsightsService],
})
export class InsightsModule {}
