import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { FederationModule } from '../federation/federation.module.js';
import { MirrorService } from './mirror.service.js';

@Module({
  imports: [PlatformModule, CatalogModule, FederationModule],
  providers: [MirrorService],
  exports: [MirrorService],
})
export class MirrorsModule {}
