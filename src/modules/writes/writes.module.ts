import { Module } from '@nestjs/common';
import { WritesController } from './writes.controller.js';
import { WritesService } from './writes.service.js';

@Module({ controllers: [WritesController], providers: [WritesService], exports: [WritesService] })
export class WritesModule {}
