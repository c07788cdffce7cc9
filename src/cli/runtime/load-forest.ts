import { type ForestOptions, forestService } from '../../modules/features/forest/backend/forest-options.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';

/** Forest's packages are optional and under the GPL, so nothing loads them unless its secrets are set. */
export async function loadForest(options?: ForestOptions): Promise<typeof import('../../forest.js') | undefined> {
  if (!forestService(options)) return undefined;
  try {
    return await import('../../forest.js');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code !== 'ERR_MODULE_NOT_FOUND' || !message.includes('@forestadmin/')) throw cause;
    const advice = 'Run "npm install @forestadmin/agent @forestadmin/datasource-toolkit", or unset its secrets.';
    throw new StartupError(`The Forest Admin bridge needs Forest's own packages. ${advice}`, { cause });
  }
}
