import { Module } from '@nestjs/common';
import { AccessModule } from '../../core/access/access.module.js';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { CatalogModule } from '../../core/catalog/catalog.module.js';
import { RegistryModule } from '../../core/registry/registry.module.js';
import { UnscopedModule } from '../../core/unscoped/unscoped.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { ChartsModule } from '../charts/charts.module.js';
import { ViewsModule } from '../views/views.module.js';
import { Dependents } from './dependents.js';
import { SettingKind } from './setting-kind.js';
import { SuggestionFinder } from './suggestion-finder.js';
import { SuggestionsController } from './suggestions.controller.js';
import { SuggestionsService } from './suggestions.service.js';

@Module({
  imports: [
    PlatformModule,
    AccessModule,
    AuditLogModule,
    CatalogModule,
    RegistryModule,
    UnscopedModule,
    ViewsModule,
    ChartsModule,
  ],
  controllers: [SuggestionsController],
  providers: [fromStartup(ActionSettings), SuggestionFinder, SettingKind, Dependents, SuggestionsService],
})
export class SuggestionsModule {}
