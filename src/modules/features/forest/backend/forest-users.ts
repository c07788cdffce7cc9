import { z } from 'zod';
import type { Caller } from '../../../../catalog/model.js';
import type { Home } from '../../../../db/home.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { Callers } from '../../../core/access/callers.js';
import type { AuditOrigin } from '../../../core/audit/audit-event.js';
import type { AuditLog } from '../../../core/audit/audit-log.js';
import { canonicalEmail, emailSchema, identityShape, isReservedAttribute } from '../../../core/identity/credentials.js';
import { type Account, agreesWith, findAccount, userDisabled } from '../../../core/identity/external-account.js';
import type { Identity } from '../../../core/identity/sign-in-options.js';
import { userByEmail, UserTable } from '../../../core/identity/user-table.js';
import { withUsersLock } from '../../../core/roles/users-lock.js';
import { type ForestMapping, roleFinder } from './forest-options.js';

const userSchema = z.object({
  email: emailSchema.transform(canonicalEmail),
  role: z.string().catch(''),
  team: z.string().catch(''),
  tags: z.record(z.string(), z.string()).catch({}),
});
const identitySchema = z.object(identityShape);

/**
 * Turns the users whom Forest has signed in into callers. A person has one account, whether they come through Forest or
 * not.
 */
export class ForestUsers {
  private readonly findRole: ReturnType<typeof roleFinder>;
  private readonly recast = new WeakSet<Caller>();

  constructor(
    private readonly home: Home,
    private readonly callers: Callers,
    private readonly audit: AuditLog,
    mapping: ForestMapping | undefined,
  ) {
    this.findRole = roleFinder(mapping);
  }

  /** `token` is the content of a token that the agent has verified. */
  async admit(token: unknown, origin: AuditOrigin): Promise<Caller> {
    const identity = await this.identify(token);
    let account = await findAccount(this.home, identity);
    if (!account || (!account.disabled && isOutdated(account, identity))) {
      await this.store(identity, origin);
      account = await findAccount(this.home, identity);
    }
    if (!account || account.disabled) throw userDisabled();
    const attributes = { ...identity.attributes, ...(account.origin !== 'host' && account.attributes) };
    const caller = this.callers.admit({ ...account, ...identity, attributes });
    if (account.role !== identity.role) this.recast.add(caller);
    return caller;
  }

  /** Whether the caller's account has another role than the one that they act with in Forest. */
  hasOtherRole(caller: Caller): boolean {
    return this.recast.has(caller);
  }

  private async identify(token: unknown): Promise<Required<Identity>> {
    const user = userSchema.safeParse(token).data;
    const found = user && (await this.findRole(user));
    if (!user || !found) {
      const who = user ? quote(user.email) : 'A user with no email address';
      throw new Problem(403, 'no_role', `${who} has no role in Backroom.`, { hint: 'Ask an administrator for one.' });
    }
    const tags = Object.fromEntries(Object.entries(user.tags).filter(([name]) => !isReservedAttribute(name)));
    const { data, error } = identitySchema.safeParse({ ...found, email: user.email });
    if (error) throw new Error(`The option forest.identify gave no valid role. ${z.prettifyError(error)}`);
    return { ...data, attributes: data.attributes ?? tags };
  }

  private store(identity: Required<Identity>, origin: AuditOrigin): Promise<void> {
    return withUsersLock(this.home, async (transaction) => {
      const known = await userByEmail(transaction, identity.email);
      if (!known || isOutdated(known, identity)) await new UserTable(transaction, this.audit, origin).adopt(identity);
    });
  }
}

/** An account that was made in Backroom is never changed from Forest: its owner keeps their password and role. */
function isOutdated(account: Pick<Account, 'origin' | 'role' | 'attributes'>, identity: Required<Identity>): boolean {
  return account.origin === 'host' && !agreesWith(account, identity);
}
