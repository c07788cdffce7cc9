import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { FederationModule } from '../federation/federation.module.js';
import { ActionTargets } from './action-targets.js';

@Module({
  imports: [PlatformModule, CatalogModule, AuditLogModule, FederationModule],
  providers: [ActionTargets],
  exports: [ActionTargets],
})
export class TargetsModule {}
