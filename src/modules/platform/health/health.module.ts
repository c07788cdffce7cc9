import { Module } from '@nestjs/common';
import { Sources } from '../../../db/source.js';
import { PlatformModule } from '../platform.module.js';
import { fromStartup } from '../settings/from-startup.js';
import { AttachedServices } from './attached-services.js';
import { HealthController } from './health.controller.js';
import { SourceHealth } from './source-health.js';

@Module({
  imports: [PlatformModule],
  controllers: [HealthController],
  providers: [AttachedServices, fromStartup(Sources), SourceHealth],
  exports: [SourceHealth],
})
export class HealthModule {}
