import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { CatalogModule } from '../../core/catalog/catalog.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { Precedence } from './precedence.js';
import { RegistryController } from './registry.controller.js';
import { RegistryService } from './registry.service.js';

@Module({
  imports: [PlatformModule, AccessModule, CatalogModule, RegistryModule],
  controllers: [RegistryController],
  providers: [RegistryService, Precedence],
})
export class RegistryRoutesModule {}
