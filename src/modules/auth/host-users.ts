import { isDeepStrictEqual } from 'node:util';
import { HttpException, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import type { Caller } from '../../catalog/model.js';
import { Problem } from '../../query/problem.js';
import { Database } from '../../stores/postgres/database.js';
import { sql } from '../../stores/postgres/sql.js';
import { CALLER_COLUMNS, type CallerRow, Callers } from '../access/callers.js';
import { changeStaff } from '../access/staff-lock.js';
import { AuditLog } from '../audit/audit-log.js';
import { exchangeOf } from '../http/exchange.js';
import { Settings } from '../settings.js';
import { UserTable } from '../users/user-table.js';
import { canonicalEmail, identityShape } from './credentials.js';
import type { Identity } from './sign-in-options.js';

type Row = CallerRow & { readonly disabled: boolean; readonly origin: string };

const identitySchema = z.object(identityShape).nullish();

/** Users whom someone else vouches for. Each gets a row, so that views, jobs and the audit log have an id. */
@Injectable()
export class HostUsers {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly callers: Callers,
    private readonly audit: AuditLog,
  ) {}

  async identify(request: Request): Promise<Required<Identity> | undefined> {
    if (!this.settings.identify) return undefined;
    const { data, error } = identitySchema.safeParse(await this.askHost(request));
    if (error) throw new Error(`The option identify gave no valid identity. ${z.prettifyError(error)}`);
    return data ? { email: canonicalEmail(data.email), role: data.role, attributes: data.attributes ?? {} } : undefined;
  }

  /** One query, unless the host says something new of the user. */
  async admit(identity: Required<Identity>, request: Request): Promise<Caller> {
    let row = await this.find(identity.email);
    const isKnown =
      row?.origin === 'host' && row.role === identity.role && isDeepStrictEqual(row.attributes, identity.attributes);
    if (!isKnown && !row?.disabled) {
      const origin = { requestId: exchangeOf(request).requestId, address: request.ip };
      await changeStaff(this.database, (transaction) => new UserTable(transaction, this.audit, origin).adopt(identity));
      row = await this.find(identity.email);
    }
    if (!row || row.disabled) throw new Problem(403, 'user_disabled', 'Your account is disabled in Backroom.');
    // A request that came at the same moment may have stored another identity since.
    const permissions = row.role === identity.role ? row.permissions : null;
    return this.callers.admit({ id: row.id, ...identity, permissions });
  }

  private async askHost(request: Request): Promise<unknown> {
    try {
      return await this.settings.identify?.(request);
    } catch (error) {
      const status = error instanceof HttpException ? error.getStatus() : undefined;
      if (status !== 401 && status !== 403) throw error;
      throw new Problem(status, status === 401 ? 'unauthenticated' : 'forbidden', (error as Error).message);
    }
  }

  private async find(email: string): Promise<Row | undefined> {
    const [row] = await this.database.frequent<Row>(sql`
      SELECT ${CALLER_COLUMNS}, u.origin, u.disabled_at IS NOT NULL AS disabled
      FROM backroom.users u WHERE u.email = ${email}`);
    return row;
  }
}
