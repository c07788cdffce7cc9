import { Injectable } from '@nestjs/common';
import type { Caller } from '../../catalog/model.js';
import { Database } from '../../stores/postgres/database.js';
import { sql } from '../../stores/postgres/sql.js';
import { CALLER_COLUMNS, type CallerRow, Callers } from '../access/callers.js';
import { changeStaff } from '../access/staff-lock.js';
import { AuditLog } from '../audit/audit-log.js';
import { UserTable } from '../users/user-table.js';
import { hashPassword } from './passwords.js';
import type { Identity } from './sign-in-options.js';

export { ADMIN_ROLE } from '../access/role.js';

/** Users, for code that runs outside a request. */
@Injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
    private readonly callers: Callers,
    private readonly audit: AuditLog,
  ) {}

  /** The role need not exist yet. Until it does, the user may read nothing. */
  async create({ password, ...identity }: Identity & { readonly password: string }): Promise<Caller> {
    const passwordHash = await hashPassword(password);
    const { id, email, role, attributes } = await changeStaff(this.database, (transaction) =>
      new UserTable(transaction, this.audit, {}).insert({ ...identity, passwordHash }),
    );
    return { id, email, role, attributes };
  }

  /** For background work done in a user's name: the user and their role as they are now, unless disabled or gone. */
  async callerById(id: string): Promise<Caller | undefined> {
    const [row] = await this.database.query<CallerRow>(
      sql`SELECT ${CALLER_COLUMNS} FROM backroom.users u WHERE u.id = ${id} AND u.disabled_at IS NULL`,
    );
    return row && this.callers.admit(row);
  }
}
