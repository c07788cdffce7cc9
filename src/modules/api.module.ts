import { Module, type DynamicModule, type OnApplicationShutdown } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Database } from '../stores/postgres/database.js';
import { Readers } from '../stores/postgres/readers.js';
import { AccessModule } from './access/access.module.js';
import { ActionsModule } from './actions/actions.module.js';
import { AuditLog } from './audit/audit-log.js';
import { AuditModule } from './audit/audit.module.js';
import { ChainKey } from './audit/chain-key.js';
import { AuthModule } from './auth/auth.module.js';
import { CatalogService } from './catalog/catalog.service.js';
import { ChartsModule } from './charts/charts.module.js';
import { openReplica } from './database/open-replica.js';
import { ExportsModule } from './exports/exports.module.js';
import { FinderModule } from './finder/finder.module.js';
import { HealthModule } from './health/health.module.js';
import { HttpModule } from './http/http.module.js';
import { ImportsModule } from './imports/imports.module.js';
import { InsightsModule } from './insights/insights.module.js';
import { Jobs } from './jobs/jobs.js';
import { NotesModule } from './notes/notes.module.js';
import { OpenApiModule } from './openapi/openapi.module.js';
import { OperationsModule } from './operations/operations.module.js';
import { ResourcesModule } from './resources/resources.module.js';
import { RevealModule } from './reveal/reveal.module.js';
import { RolesModule } from './roles/roles.module.js';
import { SegmentsModule } from './segments/segments.module.js';
import { Settings } from './settings.js';
import { SurroundingsModule } from './surroundings/surroundings.module.js';
import { UiModule } from './ui/ui.module.js';
import { UsersModule } from './users/users.module.js';
import { ViewsModule } from './views/views.module.js';
import { WritesModule } from './writes/writes.module.js';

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
    AuthModule,
    HealthModule,
    OpenApiModule,
    AccessModule,
    RolesModule,
    UsersModule,
    RevealModule,
    ResourcesModule,
    SegmentsModule,
    ViewsModule,
    WritesModule,
    ActionsModule,
    NotesModule,
    SurroundingsModule,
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
    private readonly readers: Readers,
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
        { provide: Readers, useValue: new Readers(database, openReplica(settings)) },
        Jobs,
      ],
      exports: [Settings, DataSource, Database, Readers, CatalogService, ChainKey, Jobs],
    };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.audit.close();
    await this.readers.replica?.close();
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }
}
