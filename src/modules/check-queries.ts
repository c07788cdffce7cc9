import type { INestApplicationContext } from '@nestjs/common';
import { CatalogSettings } from './core/catalog/catalog-settings.js';
import { CatalogService } from './core/catalog/catalog.service.js';
import { hasSettingTable } from './core/catalog/setting-table.js';
import { IdentitySettings } from './core/identity/identity-settings.js';
import { UnscopedReader } from './core/unscoped/unscoped-reader.js';
import type { CheckOptions, CheckReport } from './features/insights/check/check-report.js';
import { isInstalled, observe } from './features/insights/check/observe.js';
import { runCheck } from './features/insights/check/run-check.js';
import { Mount } from './mount.js';
import { type BackroomOptions, readSettings } from './options.js';
import { DatabaseSettings } from './platform/database/database-settings.js';
import { Databases, homeConnection } from './platform/database/databases.js';
import { connect } from './platform/database/open-data-source.js';
import { Settings } from './platform/settings/settings.js';
import { StartupError } from './platform/settings/startup-error.js';

/**
 * What `backroom check` does, for the options of `forRoot` or for a Nest application that imports `BackroomModule`.
 * The application need only be created: until it is initialised, Backroom migrates nothing and runs no job.
 */
export async function checkQueries(
  target: BackroomOptions | INestApplicationContext,
  options: CheckOptions = {},
): Promise<CheckReport> {
  for (const name of ['budgetMs', 'buildBudgetMs'] as const) {
    const budget = options[name];
    // The upper bound is that of PostgreSQL's timeouts.
    if (budget !== undefined && !(budget >= 0 && budget <= 0x7fff_ffff))
      throw new StartupError(`${name} must be a number of milliseconds.`);
  }
  const all = 'get' in target ? target.get(Mount).settings() : readSettings({ ...target, jobs: false });
  const [settings, catalogSettings] = [all.get(Settings), all.get(CatalogSettings)];
  const database = all.get(DatabaseSettings);
  const dataSource = await connect(homeConnection(database));
  let databases: Databases | undefined;
  try {
    databases = new Databases(dataSource, database);
    const { home, sources } = databases;
    const installed = await isInstalled(home);
    const input = catalogSettings.inputFor(dataSource, database);
    // The audit log is a resource only where it exists.
    const { current } = await CatalogService.load(
      sources,
      installed ? input : { ...input, definitions: catalogSettings.resources },
      { home: installed && (await hasSettingTable(home)) ? home : undefined },
    );
    const observation = await observe(
      installed ? home : undefined,
      current,
      settings.limits,
      all.get(IdentitySettings).admin.email,
    );
    return await runCheck(home, new UnscopedReader(sources), observation, options);
  } finally {
    await (databases?.close() ?? dataSource.destroy());
  }
}
