import { Module } from '@nestjs/common';
import { MirrorsModule } from '../../core/mirrors/mirrors.module.js';
import { Reader } from '../../core/reader/reader.js';
import { ViewsModule } from '../views/views.module.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [MirrorsModule, ViewsModule],
  controllers: [ResourcesController],
  providers: [Reader],
  exports: [Reader, MirrorsModule],
})
export class ResourcesModule {}
