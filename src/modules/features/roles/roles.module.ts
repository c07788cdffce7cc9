import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { ReaderModule } from '../../core/reader/reader.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { DeclaredRoles } from './declared-roles.js';
import { RoleKind } from './role-kind.js';
import { RolesController } from './roles.controller.js';
import { RolesService } from './roles.service.js';

@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule, ReaderModule, RegistryModule],
  controllers: [RolesController],
  providers: [fromStartup(ActionSettings), RoleKind, RolesService, DeclaredRoles],
  exports: [DeclaredRoles],
})
export class RolesModule {}
