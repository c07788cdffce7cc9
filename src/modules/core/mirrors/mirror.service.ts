import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { ChangeFeed } from '../../../changes/feed.js';
import { Home } from '../../../db/home.js';
import { Sources } from '../../../db/source.js';
import { quote } from '../../../query/problem.js';
import { Federation } from '../../../stores/federation/federation.js';
import { Clusters } from '../../../stores/opensearch/cluster.js';
import type { MirrorReads } from '../../../stores/query-engine.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { CatalogService, refuseMistakes } from '../catalog/catalog.service.js';
import { mirrorsOf } from './mirror.js';
import { MIRROR_SUBSCRIBERS } from './mirror-row.js';
import { MirrorReader } from './reader.js';
import { type MirrorParts, MirrorUpkeep } from './upkeep.js';

const logger = new Logger('Backroom');

/** The search indices that are kept beside tables, and the jobs that keep them current. */
@Injectable()
export class MirrorService implements OnModuleInit {
  readonly reads: MirrorReads;
  private readonly parts: MirrorParts;

  constructor(
    home: Home,
    sources: Sources,
    stores: Federation,
    feed: ChangeFeed,
    catalog: CatalogService,
    clusters: Clusters,
    jobs: Jobs,
    settings: Settings,
  ) {
    const warn = (message: string): void => logger.warn(message);
    this.parts = {
      home,
      sources,
      stores,
      feed,
      catalog,
      clusters,
      jobs,
      limits: settings.limits,
      warn,
    };
    this.reads = new MirrorReader(this.parts);
    feed.addSubscribers(MIRROR_SUBSCRIBERS);
  }

  /** A cluster that is down does not stop the start. A mirror that could never work does. */
  async onModuleInit(): Promise<void> {
    const { catalog, clusters } = this.parts;
    const { sound, faults } = mirrorsOf(catalog.current);
    const inCode = mirrorsOf(catalog.current.withoutSettings?.() ?? catalog.current).faults;
    refuseMistakes(
      [...faults]
        .filter(([name]) => inCode.has(name))
        .map(([name, fault]) => `Resource ${quote(name)}, mirror: ${fault}`),
    );
    for (const { options } of sound.values()) {
      await clusters
        .at(options)
        .open()
        .catch((error: unknown) => {
          throw new StartupError((error as Error).message);
        });
    }
    new MirrorUpkeep(this.parts).register();
  }
}
