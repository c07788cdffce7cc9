import { Injectable } from '@nestjs/common';
import type { Caller } from '../../catalog/model.js';
import { Database } from '../../stores/postgres/database.js';
import { changeStaff } from '../access/staff-lock.js';
import { AuditLog } from '../audit/audit-log.js';
import { UserTable } from '../users/user-table.js';
import { hashPassword } from './passwords.js';
import type { Identity } from './sign-in-options.js';

/** Users, for code that runs outside a request. */
@Injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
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
}
