import { Logger, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Clusters } from '../../stores/opensearch/cluster.js';
import { PostgresStore } from '../../stores/postgres/postgres-store.js';
import { Readers } from '../../stores/postgres/readers.js';
import { Stores } from '../../stores/stores.js';

const warn = (message: string): void => new Logger('Backroom').warn(message);

@Module({
  providers: [
    Clusters,
    { provide: PostgresStore, useFactory: (readers: Readers) => new PostgresStore(readers), inject: [Readers] },
    {
      provide: Stores,
      useFactory: (postgres: PostgresStore, clusters: Clusters) => new Stores({ postgres, clusters, warn }),
      inject: [PostgresStore, Clusters],
    },
  ],
  exports: [Stores, PostgresStore],
})
export class StoresModule implements OnApplicationShutdown {
  constructor(private readonly clusters: Clusters) {}

  onApplicationShutdown(): Promise<void> {
    return this.clusters.close();
  }
}
