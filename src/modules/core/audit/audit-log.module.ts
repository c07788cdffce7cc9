import { Module } from '@nestjs/common';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { AuditLog } from './audit-log.js';
import { ChainKey } from './chain-key.js';

@Module({ imports: [PlatformModule], providers: [fromStartup(ChainKey), AuditLog], exports: [ChainKey, AuditLog] })
export class AuditLogModule {}
