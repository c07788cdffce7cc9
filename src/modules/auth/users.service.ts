import { randomBytes } from 'node:crypto';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource, IsNull } from 'typeorm';
import type { Caller } from '../../catalog/model.js';
import { Problem, quote } from '../../query/problem.js';
import { sql } from '../../stores/postgres/sql.js';
import { Database, type Queryable } from '../../stores/postgres/database.js';
import { CALLER_COLUMNS, type CallerRow, Callers } from '../access/callers.js';
import { ADMIN_ROLE } from '../access/role.js';
import { Settings } from '../settings.js';
import { canonicalEmail } from './credentials.js';
import { hashPassword, verifyPassword } from './passwords.js';
import { User } from './user.entity.js';

export { ADMIN_ROLE };

interface NewUser {
  readonly email: string;
  readonly password: string;
  readonly role: string;
  readonly attributes?: Caller['attributes'];
}

async function insert(database: Queryable, { email, password, role, attributes = {} }: NewUser): Promise<Caller> {
  const [user] = await database.query<Caller>(sql`
    INSERT INTO backroom.users (email, password_hash, role, attributes)
    VALUES (${canonicalEmail(email)}, ${await hashPassword(password)}, ${role}, ${JSON.stringify(attributes)})
    ON CONFLICT (email) DO NOTHING
    RETURNING id, email, role, attributes`);
  if (user) return user;
  throw new Problem(409, 'email_taken', `There is already a user ${quote(email)}.`, { pointer: '/email' });
}

@Injectable()
export class UsersService implements OnApplicationBootstrap {
  constructor(
    private readonly dataSource: DataSource,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly callers: Callers,
  ) {}

  create(user: NewUser): Promise<Caller> {
    return insert(this.database, user);
  }

  /** For background work done in a user's name: the user and their role as they are now, unless disabled or gone. */
  async callerById(id: string): Promise<Caller | undefined> {
    const [row] = await this.database.query<CallerRow>(
      sql`SELECT ${CALLER_COLUMNS} FROM backroom.users u WHERE u.id = ${id} AND u.disabled_at IS NULL`,
    );
    return row && this.callers.admit(row);
  }

  /** Gives the id of the user with these credentials. An unknown address and a wrong password look the same. */
  async verify(email: string, password: string): Promise<string> {
    const user = await this.dataSource.manager.findOneBy(User, { email: canonicalEmail(email), disabledAt: IsNull() });
    if ((await verifyPassword(password, user?.passwordHash)) && user) return user.id;
    throw new Problem(401, 'invalid_credentials', 'The email or the password is wrong.');
  }

  /** Makes the first administrator. Of instances that start together, one does. */
  async onApplicationBootstrap(): Promise<void> {
    const { admin, limits } = this.settings;
    const password = admin.password ?? randomBytes(15).toString('base64url');
    const execution = { timeoutMs: Math.max(limits.statementMs, 15_000), tags: {} };
    const made = await this.database.transaction('READ WRITE', execution, async (session) => {
      await session.query(sql`SELECT pg_advisory_xact_lock(hashtextextended('backroom.first_admin', 0))`);
      const existing = await session.query(sql`SELECT FROM backroom.users LIMIT 1`);
      return existing.length === 0 && insert(session, { email: admin.email, password, role: ADMIN_ROLE });
    });
    // Not through the logger, which a host may have silenced.
    if (made && !admin.password) {
      console.log(`Backroom's first administrator (shown only once)\n  email: ${made.email}\n  password: ${password}`);
    }
  }
}
