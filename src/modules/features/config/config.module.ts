import { Module } from '@nestjs/common';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { ConfigController } from './config.controller.js';
import { ConfigService } from './config.service.js';

@Module({ imports: [PlatformModule, RegistryModule], controllers: [ConfigController], providers: [ConfigService] })
export class ConfigModule {}
