import { Module } from '@nestjs/common';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { RegistryController } from './registry.controller.js';
import { RegistryService } from './registry.service.js';

@Module({
  imports: [PlatformModule, RegistryModule],
  controllers: [RegistryController],
  providers: [RegistryService],
})
export class RegistryRoutesModule {}
