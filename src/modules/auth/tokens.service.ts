import { createHash, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../../catalog/model.js';
import { Problem } from '../../query/problem.js';
import { Database } from '../../stores/postgres/database.js';
import { sql } from '../../stores/postgres/sql.js';
import { CALLER_COLUMNS, type CallerRow, Callers } from '../access/callers.js';

export interface IssuedToken {
  readonly token: string;
  readonly expires_at: string;
}

const LIFETIME = '12 hours';

// A token is 256 random bits, so a fast hash without salt is enough.
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

function bearerToken(authorization = ''): string {
  const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (token) return token;
  throw new Problem(401, 'unauthenticated', 'Sign in first.', {
    hint: 'Get a token from POST /api/auth/tokens, and send it as `Authorization: Bearer <token>`.',
  });
}

@Injectable()
export class TokensService {
  constructor(
    private readonly database: Database,
    private readonly callers: Callers,
  ) {}

  /** Also forgets the user's expired tokens, which keeps the table small without a job. */
  async issue(userId: string): Promise<IssuedToken> {
    const token = `br_${randomBytes(32).toString('base64url')}`;
    const [row] = await this.database.query<{ expires_at: string }>(sql`
      WITH expired AS (DELETE FROM backroom.tokens WHERE user_id = ${userId} AND expires_at <= now())
      INSERT INTO backroom.tokens (hash, user_id, expires_at)
      VALUES (${digest(token)}, ${userId}, now() + ${LIFETIME}::interval)
      RETURNING to_char(expires_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') AS expires_at`);
    if (!row) throw new Error('The token was not stored.');
    return { token, expires_at: row.expires_at };
  }

  /** Nothing is cached, so a revoked token or a changed user counts at once, on every instance. */
  async authenticate(authorization: string | undefined): Promise<Caller> {
    const [caller] = await this.database.query<CallerRow>(sql`
      SELECT ${CALLER_COLUMNS}
      FROM backroom.tokens t JOIN backroom.users u ON u.id = t.user_id
      WHERE t.hash = ${digest(bearerToken(authorization))} AND t.expires_at > now() AND u.disabled_at IS NULL`);
    if (caller) return this.callers.admit(caller);
    throw new Problem(401, 'unauthenticated', 'The token is unknown, expired or revoked.', { hint: 'Sign in again.' });
  }

  async revoke(authorization: string | undefined): Promise<void> {
    await this.database.query(sql`DELETE FROM backroom.tokens WHERE hash = ${digest(bearerToken(authorization))}`);
  }
}
