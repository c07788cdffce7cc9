import { Home } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import { AuditLog } from '../../modules/core/audit/audit-log.js';
import { openChain } from '../../modules/core/audit/open-chain.js';
import { AuditSettings } from '../../modules/core/audit/secret.js';
import { checkNewPassword } from '../../modules/core/identity/credentials.js';
import { IdentitySettings } from '../../modules/core/identity/identity-settings.js';
import { hashPassword } from '../../modules/core/identity/passwords.js';
import type { UserDescription } from '../../modules/core/identity/user-schemas.js';
import { readUsers, userByEmail, UserTable } from '../../modules/core/identity/user-table.js';
import { ADMIN_ROLE } from '../../modules/core/roles/role.js';
import { withUsersLock } from '../../modules/core/roles/users-lock.js';
import { DatabaseSettings } from '../../modules/platform/database/database-settings.js';
import { migrate } from '../../modules/platform/database/migrate.js';
import { connect, poolOf } from '../../modules/platform/database/open-data-source.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import type { StartupObjects } from '../../modules/platform/settings/startup-objects.js';
import { quote } from '../../query/problem.js';

/** For whoever can reach the database itself, with no server running. */
export async function resetPassword(
  settings: StartupObjects,
  email: string,
  password: string,
): Promise<UserDescription> {
  checkNewPassword(password, settings.get(IdentitySettings).signIn);
  const passwordHash = await hashPassword(password);
  const dataSource = await connect(settings.get(DatabaseSettings));
  try {
    const home = new Home(poolOf(dataSource));
    const installed = await home.query(sql`SELECT WHERE to_regclass('backroom.users') IS NOT NULL`);
    if (installed.length === 0) throw new StartupError('Backroom has never run on this database, so it has no users.');
    await migrate(dataSource);
    const audit = new AuditLog(home, await openChain(home, settings.get(AuditSettings)));
    return await withUsersLock(home, async (transaction) => {
      const user = await userByEmail(transaction, email);
      if (user && user.origin !== 'oidc') return new UserTable(transaction, audit, {}).update(user, { passwordHash });
      const admins = await readUsers(transaction, sql`role = ${ADMIN_ROLE} AND origin <> 'oidc'`);
      const fault = user ? `${quote(email)} uses company sign-in` : `There is no user ${quote(email)}`;
      throw new StartupError(`${fault}. The administrators are: ${admins.map((admin) => admin.email).join(', ')}.`);
    });
  } finally {
    await dataSource.destroy();
  }
}
