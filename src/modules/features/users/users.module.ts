import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { IdentityModule } from '../../core/identity/identity.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { RolesModule } from '../roles/roles.module.js';
import { AccountsService } from './accounts.service.js';
import { FirstUsers } from './first-users.js';
import { UsersController } from './users.controller.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, IdentityModule, RolesModule],
  controllers: [UsersController],
  providers: [AccountsService, FirstUsers],
})
export class UsersModule {}
