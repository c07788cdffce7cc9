import { Module } from '@nestjs/common';
import { StoresModule } from '../../core/mirrors/mirrors.module.js';
import { ReadsService } from '../../core/reader/reader.js';
import { ViewsModule } from '../views/views.module.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [StoresModule, ViewsModule],
  controllers: [ResourcesController],
  providers: [ReadsService],
  exports: [ReadsService, StoresModule],
})
export class ResourcesModule {}
