import { Module } from '@nestjs/common';
import { WriterModule } from '../../core/writer/writer.module.js';
import { ListsController } from '../lists/lists.controller.js';
import { ListsService } from '../lists/lists.service.js';
import { SegmentsModule } from '../segments/segments.module.js';
import { FileTurns } from './file-turns.js';
import { ImportTable } from './import-table.js';
import { ImportsController } from './imports.controller.js';
import { ImportsService } from './imports.service.js';

@Module({
  imports: [WriterModule, SegmentsModule],
  controllers: [ImportsController, ListsController],
  providers: [ImportsService, ListsService, ImportTable, FileTurns],
})
export class ImportsModule {}
