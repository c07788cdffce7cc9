import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { DefinitionCache } from '../definitions/definition-cache.js';
import { RoleSettings } from '../roles/role-settings.js';
import { SegmentEngineModule } from '../segments/segment-engine.module.js';
import { Callers } from './callers.js';
import { Gate } from './gate.js';

/** The gate: what the caller may see and do, for the length of a request. */
@Module({
  imports: [PlatformModule, CatalogModule, SegmentEngineModule],
  providers: [fromStartup(RoleSettings), Gate, Callers, DefinitionCache],
  exports: [RoleSettings, Gate, Callers, DefinitionCache],
})
export class AccessModule {}
