import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [PlatformModule, AccessModule, ReaderModule],
  controllers: [ResourcesController],
  providers: [fromStartup(ActionSettings)],
})
export class ResourcesModule {}
