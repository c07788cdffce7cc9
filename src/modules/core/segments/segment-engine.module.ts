import { Logger, Module, type OnModuleInit } from '@nestjs/common';
import { sourceApart } from '../../../catalog/sources.js';
import { ChangeFeed } from '../../../changes/feed.js';
import { Home } from '../../../db/home.js';
import { Sources } from '../../../db/source.js';
import { openMemberTables } from '../../../segments/open-member-tables.js';
import type { RoleScope } from '../../../segments/planning/scope-sorts.js';
import { Segments } from '../../../segments/segments.js';
import { Federation } from '../../../stores/federation/federation.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { Settings } from '../../platform/settings/settings.js';
import { CatalogModule } from '../catalog/catalog.module.js';
import { CatalogService } from '../catalog/catalog.service.js';
import { FederationModule } from '../federation/federation.module.js';
import { RoleSettings } from '../roles/role-settings.js';
import { readRoles } from '../roles/role-table.js';

const BUILD = 'segments-build';
const ROUND_SECONDS = 2;
const VACUUM_SECONDS = 30;

function openSegments(
  home: Home,
  sources: Sources,
  feed: ChangeFeed,
  federation: Federation,
  catalog: CatalogService,
  jobs: Jobs,
  { limits }: Settings,
  { roles }: RoleSettings,
): Segments {
  const logger = new Logger('Backroom');
  const scopes = async (): Promise<RoleScope[]> =>
    (await readRoles(home, roles)).flatMap(({ name: role, permissions }) =>
      Object.entries(permissions).flatMap(([resource, { scope }]) => (scope ? { role, resource, filter: scope } : [])),
    );
  // Among several sources, the builds on one that is slow must leave a worker for the others.
  const laneOf = (name: string): string | undefined => {
    const resource = catalog.current.resources.get(name);
    return resource && sources.all.length > 1 ? sourceApart(resource) : undefined;
  };
  return new Segments({
    home,
    feed,
    catalog,
    limits,
    scopes,
    members: openMemberTables({ home, sources, feed, federation, catalog }),
    queueBuild: ({ id, name, resource }) =>
      jobs.add(BUILD, { name }, { key: `${BUILD} ${id}`, lane: laneOf(resource) }),
    warn: (message) => logger.warn(message),
  });
}

/** Wires the segment engine of `src/segments` into Nest: gives it its databases, and registers its background jobs. */
@Module({
  imports: [PlatformModule, CatalogModule, FederationModule],
  providers: [
    fromStartup(RoleSettings),
    {
      provide: Segments,
      useFactory: openSegments,
      inject: [Home, Sources, ChangeFeed, Federation, CatalogService, Jobs, Settings, RoleSettings],
    },
  ],
  exports: [Segments],
})
export class SegmentEngineModule implements OnModuleInit {
  constructor(
    private readonly segments: Segments,
    private readonly jobs: Jobs,
    private readonly settings: Settings,
    private readonly catalog: CatalogService,
  ) {}

  async onModuleInit(): Promise<void> {
    const { upkeep } = this.segments;
    this.jobs.define<{ name: string }>(BUILD, ({ name }, signal) => upkeep.build(name, signal), { long: true });
    this.jobs.repeat('segments-upkeep', ROUND_SECONDS, () => upkeep.round());
    this.jobs.repeat('segments-vacuum', VACUUM_SECONDS, () => upkeep.vacuum());
    // An instance that runs no jobs may be a tool with only part of the configuration, so it deletes nothing.
    const adopt = (): Promise<void> => this.segments.adoptDeclared({ inCharge: this.settings.jobs });
    this.catalog.onArrival(adopt);
    await adopt();
  }
}
