import { HttpException, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import type { Caller } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { exchangeOf } from '../../platform/http/exchange.js';
import { Callers } from '../access/callers.js';
import { AuditLog } from '../audit/audit-log.js';
import { withUsersLock } from '../roles/users-lock.js';
import { canonicalEmail, identityShape } from './credentials.js';
import { agreesWith, findAccount, userDisabled } from './external-account.js';
import { IdentitySettings } from './identity-settings.js';
import type { Identity } from './sign-in-options.js';
import { UserTable } from './user-table.js';

const identitySchema = z.object(identityShape).nullish();

/** Users whom the host application vouches for. Each gets a row, so that views, jobs and the audit log have an id. */
@Injectable()
export class HostUsers {
  constructor(
    private readonly home: Home,
    private readonly settings: IdentitySettings,
    private readonly callers: Callers,
    private readonly audit: AuditLog,
  ) {}

  async identify(request: Request): Promise<Required<Identity> | undefined> {
    if (!this.settings.identify) return undefined;
    const { data, error } = identitySchema.safeParse(await this.askHost(request));
    if (error) throw new Error(`The option identify gave no valid identity. ${z.prettifyError(error)}`);
    return data ? { email: canonicalEmail(data.email), role: data.role, attributes: data.attributes ?? {} } : undefined;
  }

  /**
   * Finds or creates the user's account. It takes one query, unless the host's identity differs from the stored one.
   */
  async admit(identity: Required<Identity>, request: Request): Promise<Caller> {
    let account = await findAccount(this.home, identity);
    const isKnown = account?.origin === 'host' && agreesWith(account, identity);
    if (!isKnown && !account?.disabled) {
      const origin = { requestId: exchangeOf(request).requestId, address: request.ip };
      await withUsersLock(this.home, (transaction) => new UserTable(transaction, this.audit, origin).adopt(identity));
      account = await findAccount(this.home, identity);
    }
    if (!account || account.disabled) throw userDisabled();
    // Use this request's identity over the stored one, which a concurrent request may have overwritten.
    return this.callers.admit({ ...account, ...identity });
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
}
