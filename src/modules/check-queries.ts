import type { INestApplicationContext } from '@nestjs/common';
import type { CheckOptions, CheckReport } from './features/insights/check/check-report.js';
import { runCheck } from './features/insights/check/run-check.js';
import { Mount } from './mount.js';
import type { BackroomOptions } from './options.js';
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
  return runCheck('get' in target ? target.get(Mount).settings() : new Settings({ ...target, jobs: false }), options);
}
