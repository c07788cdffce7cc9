import { Module } from '@nestjs/common';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { ActionTargets } from './action-targets.js';
import { ColocatedTargets } from './colocated-targets.js';

@Module({
  imports: [AuditLogModule],
  providers: [{ provide: ActionTargets, useClass: ColocatedTargets }],
  exports: [ActionTargets],
})
export class TargetsModule {}
