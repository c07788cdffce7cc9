import { Global, Module } from '@nestjs/common';
import { Database } from '../../stores/postgres/database.js';
import { Settings } from '../settings.js';
import { AuditLog } from './audit-log.js';
import { ChainKey } from './chain-key.js';
import { openChain } from './open-chain.js';

@Global()
@Module({
  providers: [{ provide: ChainKey, useFactory: openChain, inject: [Database, Settings] }, AuditLog],
  exports: [AuditLog],
})
export class AuditModule {}
