import type { DataSource } from 'typeorm';
import type { Home } from '../../db/home.js';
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
import type { BackroomOptions } from '../../modules/options.js';
import { migrate } from '../../modules/platform/database/migrate.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { quote } from '../../query/problem.js';

/** For whoever can reach the home itself, with no server running. `own` is its connection. */
export async function resetPassword(
  home: Home,
  own: DataSource,
  options: BackroomOptions,
  { email, password }: { email: string; password: string },
): Promise<UserDescription> {
  checkNewPassword(password, new IdentitySettings(options).signIn);
  const passwordHash = await hashPassword(password);
  const installed = await home.query(sql`SELECT WHERE to_regclass('backroom.users') IS NOT NULL`);
  if (installed.length === 0) throw new StartupError('Backroom has never run on this database, so it has no users.');
  await migrate(own);
  const audit = new AuditLog(home, await openChain(home, new AuditSettings(options)));
  return withUsersLock(home, async (transaction) => {
    const user = await userByEmail(transaction, email);
    if (user && user.origin !== 'oidc') return new UserTable(transaction, audit, {}).update(user, { passwordHash });
    const admins = await readUsers(transaction, sql`role = ${ADMIN_ROLE} AND origin <> 'oidc'`);
    const fault = user ? `${quote(email)} uses company sign-in` : `There is no user ${quote(email)}`;
    throw new StartupError(`${fault}. The administrators are: ${admins.map((admin) => admin.email).join(', ')}.`);
  });
}
