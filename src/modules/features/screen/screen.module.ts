import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { RunsModule } from '../actions/runs/runs.module.js';
import { ApprovalsModule } from '../approvals/approvals.module.js';
import { LayoutsModule } from '../layouts/layouts.module.js';
import { NotesModule } from '../notes/notes.module.js';
import { RecordContextModule } from '../record-context/record-context.module.js';
import { RelatedSummaryService } from './related-summary.service.js';
import { ScreenController } from './screen.controller.js';
import { ScreenService } from './screen.service.js';
import { TimelineService } from './timeline.service.js';

/** A record's whole page in one request. */
@Module({
  imports: [
    AccessModule,
    AuditLogModule,
    ReaderModule,
    WriterModule,
    RunsModule,
    ApprovalsModule,
    LayoutsModule,
    NotesModule,
    RecordContextModule,
  ],
  controllers: [ScreenController],
  providers: [ScreenService, TimelineService, RelatedSummaryService],
  exports: [ScreenService],
})
export class ScreenModule {}
