import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { MembershipsService } from './memberships.service.js';
import { NeighboursService } from './neighbours.service.js';
import { RecordContextController } from './record-context.controller.js';
import { RelatedListsService } from './related-lists.service.js';

/** What lies around one record: its neighbours in a list, its segments and its related lists. */
@Module({
  imports: [AccessModule, ReaderModule],
  controllers: [RecordContextController],
  providers: [NeighboursService, MembershipsService, RelatedListsService],
  exports: [NeighboursService, MembershipsService],
})
export class RecordContextModule {}
