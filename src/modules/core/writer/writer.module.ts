import { Module } from '@nestjs/common';
import { EditsController } from '../../features/edits/edits.controller.js';
import { Writer } from './writer.js';

@Module({ controllers: [EditsController], providers: [Writer], exports: [Writer] })
export class WriterModule {}
