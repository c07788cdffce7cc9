import { Module } from '@nestjs/common';
import { SegmentsModule } from '../segments/segments.module.js';
import { WritesModule } from '../writes/writes.module.js';
import { FileTurns } from './file-turns.js';
import { ImportsController } from './imports.controller.js';
import { ImportsService } from './imports.service.js';
import { ListsController } from './lists/lists.controller.js';
import { ListsService } from './lists/lists.service.js';
import { RunTable } from './run-table.js';

@Module({
  imports: [WritesModule, SegmentsModule],
  controllers: [ImportsController, ListsController],
  providers: [ImportsService, ListsService, RunTable, FileTurns],
})
export class ImportsModule {}
