import { randomUUID } from 'node:crypto';
import { type INestApplicationContext, Logger } from '@nestjs/common';
import { AuditLog } from '../../modules/core/audit/audit-log.js';
import { ChainKey } from '../../modules/core/audit/chain-key.js';
import { openChain } from '../../modules/core/audit/open-chain.js';
import { AuditSettings } from '../../modules/core/audit/secret.js';
import { CatalogSettings } from '../../modules/core/catalog/catalog-settings.js';
import { CatalogService } from '../../modules/core/catalog/catalog.service.js';
import { ADMIN_ROLE } from '../../modules/core/roles/role.js';
import { ConfigService } from '../../modules/features/config/config.service.js';
import { type BackroomOptions, readSettings } from '../../modules/options.js';
import { DatabaseSettings } from '../../modules/platform/database/database-settings.js';
import { Databases, homeConnection } from '../../modules/platform/database/databases.js';
import { connect, openDataSource, poolOf } from '../../modules/platform/database/open-data-source.js';
import { quietly } from '../../modules/platform/logs/quiet-start.js';
import type { StartupObjects } from '../../modules/platform/settings/startup-objects.js';
import { createApi } from '../../modules/start-api.js';
import type { Installation } from './installation.js';
import { EmptyHome, isReadable, logNoReads, UnsavedProfiles } from './untouched-home.js';

const CALLER = { id: '00000000-0000-4000-8000-000000000000', email: 'command line', role: ADMIN_ROLE, attributes: {} };

const NEVER_RUN =
  'warning: Backroom has never run on this database. If its tables are elsewhere, add --home-url or --home-dir.';

/** The application is constructed and never initialised, so it makes no user, runs no job and adopts no segment. */
async function applicationOn(
  all: StartupObjects,
  databases: Databases,
  writes: boolean,
): Promise<INestApplicationContext> {
  const { own, sources } = databases;
  const isInstalled = writes || (await isReadable(databases.home));
  if (!isInstalled) console.error(NEVER_RUN);
  const home = isInstalled ? databases.home : new EmptyHome(poolOf(own));
  const settings = all.get(CatalogSettings);
  const input = settings.inputFor(own, all.get(DatabaseSettings));
  // The audit log is a resource only where it exists.
  const definitions = isInstalled ? input.definitions : settings.resources;
  const kept = { profiles: new UnsavedProfiles(home), home: isInstalled ? home : undefined };
  const catalog = await CatalogService.load(sources, { ...input, definitions }, kept);
  // What only reads signs no event, so a team's CI needs no secret.
  const key = writes ? await openChain(home, all.get(AuditSettings)) : new ChainKey(randomUUID(), randomUUID());
  const app = await quietly(() => createApi(all.with(databases, own, home, sources, catalog, key)));
  if (!writes) logNoReads(app.get(AuditLog));
  return app;
}

/** Works on the database itself. Unless `writes`, it leaves no trace there. */
export async function inProcess<T>(
  options: BackroomOptions,
  writes: boolean,
  work: (installation: Installation) => Promise<T>,
): Promise<T> {
  // Nest logs to standard output, which is the file's. Its warnings are about a start, and would bury the report.
  const log = (message: unknown): void => console.error(message);
  Logger.overrideLogger({ log, warn: () => undefined, error: log });
  const all = readSettings({ ...options, jobs: false });
  const database = all.get(DatabaseSettings);
  const connection = { ...homeConnection(database), acceptPublications: database.acceptPublications };
  const own = await (writes ? openDataSource : connect)(connection);
  let databases: Databases | undefined;
  try {
    databases = new Databases(own, database);
    const app = await applicationOn(all, databases, writes);
    const service = app.get(ConfigService);
    const request = { caller: CALLER, requestId: randomUUID(), signal: new AbortController().signal };
    return await work({
      export: () => service.export(request),
      warnings: () => service.warnings(request),
      diff: (file, flags) => service.diff(request, file, flags),
      // This process may know only part of the application, so builds and tidying are left to its instances.
      apply: (file, flags) => service.apply(request, file, { ...flags, skipUpkeep: true }),
    }).finally(() => app.get(AuditLog).flush());
  } finally {
    await (databases?.close() ?? own.destroy());
  }
}
