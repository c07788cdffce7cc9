import { Module } from '@nestjs/common';
import { ResourcesModule } from '../resources/resources.module.js';
import { AggregatesController } from './aggregate/aggregates.controller.js';
import { AggregatesService } from './aggregate/aggregates.service.js';

@Module({
  imports: [ResourcesModule],
  controllers: [AggregatesController],
  providers: [AggregatesService],
  exports: [AggregatesService],
})
export class ChartsModule {}
