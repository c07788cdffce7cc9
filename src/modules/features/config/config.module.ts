import { Module } from '@nestjs/common';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ConfigController } from './config.controller.js';
import { ConfigService } from './config.service.js';
import { InitialConfigSettings } from './initial-config-settings.js';
import { InitialConfig } from './initial-config.js';

@Module({
  imports: [PlatformModule, ReaderModule, RegistryModule],
  controllers: [ConfigController],
  providers: [ConfigService, InitialConfig, fromStartup(InitialConfigSettings)],
})
export class ConfigModule {}
