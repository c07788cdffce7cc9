import { Module } from '@nestjs/common';
import { Database } from '../../stores/postgres/database.js';
import { PostgresStore } from '../../stores/postgres/postgres-store.js';
import { ViewsModule } from '../views/views.module.js';
import { ReadsService } from './reads.service.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [ViewsModule],
  controllers: [ResourcesController],
  providers: [
    { provide: PostgresStore, useFactory: (database: Database) => new PostgresStore(database), inject: [Database] },
    ReadsService,
  ],
  exports: [ReadsService, PostgresStore],
})
export class ResourcesModule {}
