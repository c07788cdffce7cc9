import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { CALLER_COLUMNS, type CallerRow, Callers, STAMPS } from '../access/callers.js';
import { AuditLog } from '../audit/audit-log.js';
import { inTransaction } from '../roles/users-lock.js';
import { once } from '../saves/idempotency.js';
import { IdentitySettings } from './identity-settings.js';
import {
  deleteTokens,
  digest,
  insertToken,
  isLive,
  type IssuedToken,
  listTokens,
  noteUse,
  type TokenDescription,
} from './token-table.js';

/** Who sent a request, and what proved it. */
export interface Credential {
  readonly caller: Caller;
  readonly kind: TokenDescription['kind'] | 'host';
  readonly tokenId?: string;
  readonly tokenName?: string;
}

interface TokenRow extends CallerRow {
  readonly token_id: string;
  readonly token_name: string | null;
  readonly kind: TokenDescription['kind'];
  readonly unused_seconds: number;
}

type Owner = Pick<Caller, 'id' | 'email'>;

/** `last_used_at` is updated at most this often, so that most reads cause no write. */
const NOTE_SECONDS = 60;
const DAY_SECONDS = 86_400;

@Injectable()
export class TokensService {
  constructor(
    private readonly home: Home,
    private readonly callers: Callers,
    private readonly settings: IdentitySettings,
    private readonly audit: AuditLog,
  ) {}

  /** Nothing is cached, so a revoked token or a changed user or role counts at once, on every instance. */
  async authenticate(token: string): Promise<Credential> {
    const { idleSeconds } = this.settings.signIn;
    const [row] = await this.home.frequent<TokenRow>(sql`
      SELECT ${CALLER_COLUMNS}, t.id AS token_id, t.name AS token_name, t.kind,
        date_part('epoch', now() - t.last_used_at) AS unused_seconds, ${STAMPS}
      FROM backroom.tokens t JOIN backroom.users u ON u.id = t.user_id
      WHERE t.hash = ${digest(token)} AND ${isLive(idleSeconds)} AND u.disabled_at IS NULL`);
    if (!row) {
      throw new Problem(401, 'unauthenticated', 'The token is unknown, expired or revoked.', {
        hint: 'Sign in again.',
      });
    }
    if (row.unused_seconds > Math.min(NOTE_SECONDS, idleSeconds / 10)) await noteUse(this.home, row.token_id);
    return {
      caller: this.callers.admit(row),
      kind: row.kind,
      tokenId: row.token_id,
      tokenName: row.token_name ?? undefined,
    };
  }

  list(owner: Owner): Promise<TokenDescription[]> {
    return listTokens(this.home, owner.id, this.settings.signIn.idleSeconds);
  }

  /**
   * Requires a session. Otherwise a stolen API token could renew itself, and a user of the host application could keep
   * access after the host removed them.
   */
  issueApiToken(request: RequestContext, { tokenId }: Credential, name: string, days: number): Promise<IssuedToken> {
    const { caller, address } = request;
    return inTransaction(this.home, async (transaction) => {
      // Locking the user serialises this with a password reset, which must not miss the new token when it revokes them
      // all.
      await transaction.query(sql`SELECT FROM backroom.users WHERE id = ${caller.id} FOR SHARE`);
      const sessions = await transaction.query(
        sql`SELECT FROM backroom.tokens WHERE id = ${tokenId} AND kind = 'session'`,
      );
      if (sessions.length === 0)
        throw new Problem(403, 'forbidden', 'Sign in to Backroom itself to make an API token.');
      // The secret is stored nowhere, so a repeat cannot be given it.
      let issued = undefined as IssuedToken | undefined;
      const id = await once(transaction, request, async () => {
        const seconds = days * DAY_SECONDS;
        issued = await insertToken(transaction, { userId: caller.id, kind: 'api', name, address, seconds });
        const details = { user: caller.email, token_id: issued.id, name, expires_at: issued.expires_at };
        await this.audit.record(transaction, request, { action: 'token.create', details });
        return issued.id;
      });
      if (issued) return issued;
      throw new Problem(409, 'token_already_made', 'The token was made, but its secret cannot be shown again.', {
        hint: 'If you did not get the secret, revoke that token and make another.',
        token_id: id,
      });
    });
  }

  /** One of the owner's tokens or, with no id, all. */
  revoke(request: RequestContext, owner: Owner, tokenId?: string): Promise<void> {
    return inTransaction(this.home, (transaction) =>
      once(transaction, request, async () => {
        const only = tokenId === undefined ? undefined : sql`id::text = ${tokenId}`;
        const revoked = await deleteTokens(transaction, owner.id, only);
        if (tokenId !== undefined && revoked.length === 0) {
          throw new Problem(404, 'unknown_token', `There is no token ${quote(tokenId)}.`);
        }
        const events = revoked.map(({ id, kind, name }) => ({
          action: 'token.revoke' as const,
          details: { user: owner.email, token_id: id, kind, name },
        }));
        await this.audit.record(transaction, request, events);
      }),
    );
  }
}
