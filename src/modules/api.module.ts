import { type DynamicModule, Module, type OnApplicationShutdown } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Database } from '../db/database.js';
import { ReplicaRouter } from '../db/replica-router.js';
import { AccessModule } from './core/access/access.module.js';
import { AuditLog } from './core/audit/audit-log.js';
import { ChainKey } from './core/audit/chain-key.js';
import { CatalogService } from './core/catalog/catalog.service.js';
import { IdentityModule } from './core/identity/identity.module.js';
import { WriterModule } from './core/writer/writer.module.js';
import { ActionsModule } from './features/actions/actions.module.js';
import { AuditModule } from './features/audit/audit.module.js';
import { ChartsModule } from './features/charts/charts.module.js';
import { ExportsModule } from './features/exports/exports.module.js';
import { FinderModule } from './features/finder/finder.module.js';
import { ImportsModule } from './features/imports/imports.module.js';
import { InsightsModule } from './features/insights/insights.module.js';
import { NotesModule } from './features/notes/notes.module.js';
import { OperationsModule } from './features/operations/operations.module.js';
import { RecordContextModule } from './features/record-context/record-context.module.js';
import { ResourcesModule } from './features/resources/resources.module.js';
import { RevealModule } from './features/reveal/reveal.module.js';
import { RolesModule } from './features/roles/roles.module.js';
import { SegmentsModule } from './features/segments/segments.module.js';
import { UiModule } from './features/ui/ui.module.js';
import { UsersModule } from './features/users/users.module.js';
import { ViewsModule } from './features/views/views.module.js';
import { openReplica } from './platform/database/open-replica.js';
import { HealthModule } from './platform/health/health.module.js';
import { HttpModule } from './platform/http/http.module.js';
import { Jobs } from './platform/jobs/jobs.js';
import { OpenApiModule } from './platform/openapi/openapi.module.js';
import { Settings } from './platform/settings/settings.js';

/** What exists before the application does, and is available to all of its modules. */
interface Foundation {
  readonly settings: Settings;
  readonly dataSource: DataSource;
  readonly database: Database;
  readonly catalog: CatalogService;
  readonly chainKey: ChainKey;
}

/** The root of Backroom's own Nest application. A host's global pipes, guards and prefix do not reach into it. */
@Module({
  imports: [
    HttpModule,
    OperationsModule,
    AuditModule,
    IdentityModule,
    HealthModule,
    OpenApiModule,
    AccessModule,
    RolesModule,
    UsersModule,
    RevealModule,
    ResourcesModule,
    SegmentsModule,
    ViewsModule,
    WriterModule,
    ActionsModule,
    NotesModule,
    RecordContextModule,
    FinderModule,
    ChartsModule,
    ExportsModule,
    ImportsModule,
    InsightsModule,
    UiModule,
  ],
})
export class ApiModule implements OnApplicationShutdown {
  constructor(
    private readonly dataSource: DataSource,
    private readonly readers: ReplicaRouter,
    private readonly audit: AuditLog,
  ) {}

  static on({ settings, dataSource, database, catalog, chainKey }: Foundation): DynamicModule {
    return {
      module: ApiModule,
      global: true,
      providers: [
        { provide: Settings, useValue: settings },
        { provide: DataSource, useValue: dataSource },
        { provide: Database, useValue: database },
        { provide: CatalogService, useValue: catalog },
        { provide: ChainKey, useValue: chainKey },
        { provide: ReplicaRouter, useValue: new ReplicaRouter(database, openReplica(settings)) },
        Jobs,
      ],
      exports: [Settings, DataSource, Database, ReplicaRouter, CatalogService, ChainKey, Jobs],
    };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.audit.close();
    await this.readers.replica?.close();
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }
}
