import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { Clusters } from '../../../stores/opensearch/cluster.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { MirrorService } from './mirror.service.js';

@Module({
  imports: [PlatformModule, CatalogModule],
  providers: [Clusters, MirrorService],
  exports: [Clusters, MirrorService],
})
export class MirrorsModule implements OnApplicationShutdown {
  constructor(private readonly clusters: Clusters) {}

  onApplicationShutdown(): Promise<void> {
    return this.clusters.close();
  }
}
