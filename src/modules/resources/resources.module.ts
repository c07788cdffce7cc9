import { Module } from '@nestjs/common';
import { StoresModule } from '../stores/stores.module.js';
import { ViewsModule } from '../views/views.module.js';
import { ReadsService } from './reads.service.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [StoresModule, ViewsModule],
  controllers: [ResourcesController],
  providers: [ReadsService],
  exports: [ReadsService, StoresModule],
})
export class ResourcesModule {}
