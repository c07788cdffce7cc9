import { Module } from '@nestjs/common';
import { ChangeFeed } from '../../../changes/feed.js';
import { Home } from '../../../db/home.js';
import { Sources } from '../../../db/source.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { CatalogService } from './catalog.service.js';
import { FeedRunner } from './feed-runner.js';
import { openFeed } from './open-feed.js';
import { SchemaWatch } from './schema-watch.js';

/** The business databases: their connections, the resources found in them, and the feed of their changes. */
@Module({
  imports: [PlatformModule],
  providers: [
    fromStartup(Sources),
    fromStartup(CatalogService),
    SchemaWatch,
    FeedRunner,
    { provide: ChangeFeed, useFactory: openFeed, inject: [Home, Sources] },
  ],
  exports: [Sources, CatalogService, ChangeFeed],
})
export class CatalogModule {}
