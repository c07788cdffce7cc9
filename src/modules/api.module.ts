import { type DynamicModule, Module, type OnApplicationShutdown } from '@nestjs/common';
import { AuditLog } from './core/audit/audit-log.js';
import { AuditLogModule } from './core/audit/audit-log.module.js';
import { CatalogModule } from './core/catalog/catalog.module.js';
import { IdentityModule } from './core/identity/identity.module.js';
import { ActionsModule } from './features/actions/actions.module.js';
import { ApprovalsModule } from './features/approvals/approvals.module.js';
import { AuditModule } from './features/audit/audit.module.js';
import { ChartsModule } from './features/charts/charts.module.js';
import { ConfigModule } from './features/config/config.module.js';
import { DocumentsModule } from './features/documents/documents.module.js';
import { EditsModule } from './features/edits/edits.module.js';
import { ExportsModule } from './features/exports/exports.module.js';
import { FinderModule } from './features/finder/finder.module.js';
import { ImpactModule } from './features/impact/impact.module.js';
import { ImportsModule } from './features/imports/imports.module.js';
import { InsightsModule } from './features/insights/insights.module.js';
import { LayoutsModule } from './features/layouts/layouts.module.js';
import { ListsModule } from './features/lists/lists.module.js';
import { NotesModule } from './features/notes/notes.module.js';
import { OidcModule } from './features/oidc/oidc.module.js';
import { OperationsModule } from './features/operations/operations.module.js';
import { RecordContextModule } from './features/record-context/record-context.module.js';
import { RegistryRoutesModule } from './features/registry/registry-routes.module.js';
import { ResourcesModule } from './features/resources/resources.module.js';
import { RevealModule } from './features/reveal/reveal.module.js';
import { RolesModule } from './features/roles/roles.module.js';
import { ScreenModule } from './features/screen/screen.module.js';
import { SegmentsModule } from './features/segments/segments.module.js';
import { SignInModule } from './features/sign-in/sign-in.module.js';
import { SuggestionsModule } from './features/suggestions/suggestions.module.js';
import { UiModule } from './features/ui/ui.module.js';
import { UsersModule } from './features/users/users.module.js';
import { ViewsModule } from './features/views/views.module.js';
import { Databases } from './platform/database/databases.js';
import { HealthModule } from './platform/health/health.module.js';
import { HttpModule } from './platform/http/http.module.js';
import { OpenApiModule } from './platform/openapi/openapi.module.js';
import { PlatformModule } from './platform/platform.module.js';
import { StartupObjects } from './platform/settings/startup-objects.js';

/** The root of Backroom's own Nest application. A host's global pipes, guards and prefix do not reach into it. */
@Module({
  imports: [
    PlatformModule,
    HttpModule,
    HealthModule,
    OpenApiModule,
    CatalogModule,
    AuditLogModule,
    IdentityModule,
    // The features.
    OperationsModule,
    SignInModule,
    OidcModule,
    UsersModule,
    RolesModule,
    AuditModule,
    LayoutsModule,
    ResourcesModule,
    RevealModule,
    SegmentsModule,
    ViewsModule,
    EditsModule,
    DocumentsModule,
    ActionsModule,
    ApprovalsModule,
    NotesModule,
    RecordContextModule,
    ScreenModule,
    FinderModule,
    ChartsModule,
    ImpactModule,
    ExportsModule,
    ImportsModule,
    ListsModule,
    InsightsModule,
    SuggestionsModule,
    RegistryRoutesModule,
    ConfigModule,
    UiModule,
  ],
})
export class ApiModule implements OnApplicationShutdown {
  constructor(
    private readonly objects: StartupObjects,
    private readonly audit: AuditLog,
  ) {}

  static on(objects: StartupObjects): DynamicModule {
    return { module: ApiModule, providers: [{ provide: StartupObjects, useValue: objects }] };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.audit.close();
    await this.objects.get(Databases).close();
  }
}
