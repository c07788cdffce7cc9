import { Global, Logger, Module, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../../db/database.js';
import type { RoleScope } from '../../../segments/planning/scope-sorts.js';
import { Segments } from '../../../segments/segments.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { Settings } from '../../platform/settings/settings.js';
import { CatalogService } from '../catalog/catalog.service.js';
import { readRoles } from '../roles/role-table.js';
import { Callers } from './callers.js';
import { Gate } from './gate.js';

function openSegments(database: Database, catalog: CatalogService, jobs: Jobs, settings: Settings): Segments {
  const logger = new Logger('Backroom');
  const { limits, roles } = settings;
  const scopes = async (): Promise<RoleScope[]> =>
    (await readRoles(database, roles)).flatMap(({ name: role, permissions }) =>
      Object.entries(permissions).flatMap(([resource, { scope }]) => (scope ? { role, resource, filter: scope } : [])),
    );
  return new Segments({ database, catalog, jobs, limits, scopes, warn: (message) => logger.warn(message) });
}

/** The gate, and the segments that every visit through it can read. */
@Global()
@Module({
  providers: [
    { provide: Segments, useFactory: openSegments, inject: [Database, CatalogService, Jobs, Settings] },
    Gate,
    Callers,
  ],
  exports: [Segments, Gate, Callers],
})
export class AccessModule implements OnModuleInit {
  constructor(
    private readonly segments: Segments,
    private readonly settings: Settings,
  ) {}

  async onModuleInit(): Promise<void> {
    this.segments.upkeep.register();
    // An instance that runs no jobs may be a tool with only part of the configuration, so it deletes nothing.
    await this.segments.adoptDeclared({ inCharge: this.settings.jobs });
  }
}
