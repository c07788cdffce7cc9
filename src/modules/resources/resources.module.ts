import { Module } from '@nestjs/common';
import { PostgresStore } from '../../stores/postgres/postgres-store.js';
import { Readers } from '../../stores/postgres/readers.js';
import { ViewsModule } from '../views/views.module.js';
import { ReadsService } from './reads.service.js';
import { ResourcesController } from './resources.controller.js';

@Module({
  imports: [ViewsModule],
  controllers: [ResourcesController],
  providers: [
    { provide: PostgresStore, useFactory: (readers: Readers) => new PostgresStore(readers), inject: [Readers] },
    ReadsService,
  ],
  exports: [ReadsService, PostgresStore],
})
export class ResourcesModule {}
