import { Module } from '@nestjs/common';
import { WritesController } from '../../features/edits/edits.controller.js';
import { WritesService } from './writer.js';

@Module({ controllers: [WritesController], providers: [WritesService], exports: [WritesService] })
export class WritesModule {}
