import { resetPassword } from '../../src/cli/maintenance/reset-password.js';
import { Databases } from '../../src/modules/platform/database/databases.js';
import { StartupObjects } from '../../src/modules/platform/settings/startup-objects.js';

/** What the command does, on a running server's home. */
export function resetPasswordOn({ app }, email, password) {
  const { home, own } = app.get(StartupObjects).get(Databases);
  return resetPassword(home, own, {}, { email, password });
}
