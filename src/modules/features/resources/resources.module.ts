import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { WriterModule } from '../../core/writer/writer.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { LayoutsModule } from '../layouts/layouts.module.js';
import { DescriptionsController } from './descriptions.controller.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [AccessModule, ReaderModule, WriterModule, LayoutsModule],
  controllers: [DescriptionsController, ResourcesController],
  providers: [fromStartup(ActionSettings)],
})
export class ResourcesModule {}
