import { Module } from '@nestjs/common';
import { WriterModule } from '../../core/writer/writer.module.js';
import { EditsController } from './edits.controller.js';

/** Creating, changing, deleting and linking one record at a time. */
@Module({ imports: [WriterModule], controllers: [EditsController] })
export class EditsModule {}
