import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { Registry } from '../../core/registry/registry.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { layoutKind } from './kinds/layout-kind.js';
import { menuKind } from './kinds/menu-kind.js';
import { LayoutsController } from './layouts.controller.js';
import { LayoutsService } from './layouts.service.js';
import { LayoutSettings } from './model/layout-settings.js';

@Module({
  imports: [PlatformModule, AccessModule, RegistryModule],
  controllers: [LayoutsController],
  providers: [LayoutsService, fromStartup(LayoutSettings), fromStartup(RoleSettings), fromStartup(ActionSettings)],
  exports: [LayoutsService],
})
export class LayoutsModule {
  constructor(registry: Registry, declared: LayoutSettings, actions: ActionSettings) {
    registry.register(layoutKind(declared, actions));
    registry.register(menuKind(declared));
  }
}
