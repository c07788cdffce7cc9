import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { canonicalEmail } from '../../core/identity/credentials.js';
import { IdentitySettings } from '../../core/identity/identity-settings.js';
import { hashPassword, randomPassword } from '../../core/identity/passwords.js';
import type { UserDescription } from '../../core/identity/user-schemas.js';
import { readUsers, UserTable } from '../../core/identity/user-table.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { readRoles, roleNamed } from '../../core/roles/role-table.js';
import { withUsersLock } from '../../core/roles/users-lock.js';
import { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { DeclaredRoles } from '../roles/declared-roles.js';

/** Makes the first administrator and the users that the options declare. Instances that start together take turns. */
@Injectable()
export class FirstUsers implements OnApplicationBootstrap {
  constructor(
    private readonly home: Home,
    private readonly settings: Settings,
    private readonly identity: IdentitySettings,
    private readonly declared: RoleSettings,
    private readonly declaredRoles: DeclaredRoles,
    private readonly audit: AuditLog,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.declaredRoles.whenChecked();
    const { admin } = this.identity;
    const password = admin.password ?? randomPassword();
    const made = await withUsersLock(this.home, async (transaction) => {
      const table = new UserTable(transaction, this.audit, {});
      const isFirst = (await transaction.query(sql`SELECT FROM backroom.users LIMIT 1`)).length === 0;
      const first = isFirst
        ? await table.insert({ email: admin.email, role: ADMIN_ROLE, passwordHash: await hashPassword(password) })
        : undefined;
      await this.adoptDeclared(transaction, table);
      return first;
    }).catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
      throw new StartupError(`The option users is not valid. ${error.message} ${error.details.hint ?? ''}`.trim());
    });
    // Not through the logger, which a host may have silenced.
    if (made && !admin.password) {
      console.log(`Backroom's first administrator (shown only once)\n  email: ${made.email}\n  password: ${password}`);
    }
  }

  private async adoptDeclared(transaction: HomeQueryable, table: UserTable): Promise<void> {
    const [{ users }, { roles: declared }, { jobs }] = [this.identity, this.declared, this.settings];
    const roles = await readRoles(transaction, declared);
    const known = new Map((await readUsers(transaction)).map((user) => [user.email, user]));
    const passwords = await Promise.all(
      users.map(async ({ email, password }) =>
        password === undefined || known.get(canonicalEmail(email))?.has_password ? undefined : hashPassword(password),
      ),
    );
    for (const [index, { email, role, attributes = {} }] of users.entries()) {
      roleNamed(role, roles);
      const fields = { email, role, attributes, origin: 'code', passwordHash: passwords[index] } as const;
      const before = known.get(canonicalEmail(email));
      known.delete(canonicalEmail(email));
      if (!before) await table.insert(fields);
      else await table.update(before, { ...fields, disabled: before.origin === 'code' && before.disabled });
    }
    // An instance that runs no jobs may be a tool with only part of the configuration, so it disables no one.
    for (const user of known.values()) if (jobs && user.origin === 'code') await retire(transaction, table, user);
  }
}

/** Disables a user who is no longer declared in the options, and lets administrators edit or delete the account. */
async function retire(transaction: HomeQueryable, table: UserTable, user: UserDescription): Promise<void> {
  await transaction.query(sql`SAVEPOINT retire`);
  try {
    await table.update(user, { origin: 'api', disabled: true });
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    await transaction.query(sql`ROLLBACK TO retire`);
    await table.update(user, { origin: 'api' });
    new Logger('Backroom').warn(`${quote(user.email)} is no longer declared, but stays as the last administrator.`);
  }
}
