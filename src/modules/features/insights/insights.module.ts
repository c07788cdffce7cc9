import { Global, Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { ViewsModule } from '../views/views.module.js';
import { InsightsController } from './insights.controller.js';
import { InsightsService } from './insights.service.js';
import { Stopwatch } from './timing/stopwatch.js';

@Global()
@Module({
  imports: [ResourcesModule, ViewsModule],
  controllers: [InsightsController],
  providers: [Stopwatch, InsightsService],
  exports: [Stopwatch],
})
export class InsightsModule {}
