import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { SegmentEngineModule } from '../../core/segments/segment-engine.module.js';
import { HealthModule } from '../../platform/health/health.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { Settings } from '../../platform/settings/settings.js';
import { Metrics } from './metrics.js';
import { MetricsController } from './metrics.controller.js';
import { observeRequests } from './observe-requests.js';
import { SourcesController } from './sources.controller.js';

@Module({
  imports: [PlatformModule, HealthModule, AccessModule, SegmentEngineModule, ReaderModule],
  controllers: [MetricsController, SourcesController],
  providers: [Metrics],
})
export class OperationsModule {
  constructor({ httpAdapter }: HttpAdapterHost, metrics: Metrics, settings: Settings) {
    httpAdapter.use(observeRequests(metrics, settings.logRequests));
  }
}
