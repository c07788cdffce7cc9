import { Database } from '../../../db/database.js';
import { sql } from '../../../db/sql.js';
import { quote } from '../../../query/problem.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { openChain } from '../../core/audit/open-chain.js';
import { checkNewPassword } from '../../core/identity/credentials.js';
import { hashPassword } from '../../core/identity/passwords.js';
import type { UserDescription } from '../../core/identity/user-schemas.js';
import { readUsers, userByEmail, UserTable } from '../../core/identity/user-table.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { changeStaff } from '../../core/roles/staff-lock.js';
import { migrate } from '../../platform/database/migrate.js';
import { connect, poolOf } from '../../platform/database/open-data-source.js';
import type { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/settings/startup-error.js';

/** For whoever can reach the database itself, with no server running. */
export async function resetPassword(settings: Settings, email: string, password: string): Promise<UserDescription> {
  checkNewPassword(password, settings.signIn);
  const passwordHash = await hashPassword(password);
  const dataSource = await connect(settings);
  try {
    const database = new Database(poolOf(dataSource));
    const installed = await database.query(sql`SELECT WHERE to_regclass('backroom.users') IS NOT NULL`);
    if (installed.length === 0) throw new StartupError('Backroom has never run on this database, so it has no users.');
    await migrate(dataSource);
    const audit = new AuditLog(database, await openChain(database, settings));
    return await changeStaff(database, async (transaction) => {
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
