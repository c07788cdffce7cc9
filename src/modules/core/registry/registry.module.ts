import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { SegmentEngineModule } from '../segments/segment-engine.module.js';
import { Registry } from './registry.js';
import { Trials } from './trials.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, SegmentEngineModule],
  providers: [Registry, Trials],
  exports: [Registry],
})
export class RegistryModule {}
