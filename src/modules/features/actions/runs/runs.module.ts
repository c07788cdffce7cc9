import { Module } from '@nestjs/common';
import { WriterModule } from '../../../core/writer/writer.module.js';
import { Batches } from './batches.js';
import { RunUpkeep } from './run-upkeep.js';
import { Runner } from './runner.js';
import { RunsController } from './runs.controller.js';
import { RunsService } from './runs.service.js';

@Module({
  imports: [WriterModule],
  controllers: [RunsController],
  providers: [Batches, Runner, RunsService, RunUpkeep],
  exports: [Runner, RunsService],
})
export class RunsModule {}
