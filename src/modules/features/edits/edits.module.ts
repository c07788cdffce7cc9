import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { ScreenModule } from '../screen/screen.module.js';
import { DeletionPreviewService } from './deletion-preview.service.js';
import { EditsController } from './edits.controller.js';

/** Creating, changing, deleting and linking one record at a time. */
@Module({
  imports: [AccessModule, ReaderModule, WriterModule, ScreenModule],
  controllers: [EditsController],
  providers: [DeletionPreviewService],
})
export class EditsModule {}
