import { createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Home, HomeQueryable } from '../../../db/home.js';
import { isoTime, sql, type Sql } from '../../../db/sql.js';

export const TOKEN_PREFIX = 'br_';

export const tokenSchema = z
  .object({
    id: z.string(),
    kind: z.enum(['session', 'api']),
    name: z.string().nullable(),
    address: z.string().nullable(),
    user_agent: z.string().nullable(),
    created_at: z.iso.datetime(),
    last_used_at: z.iso.datetime(),
    expires_at: z.iso.datetime(),
  })
  .meta({ id: 'Token' });

export type TokenDescription = z.infer<typeof tokenSchema>;
export type IssuedToken = TokenDescription & { readonly token: string };

export interface NewToken {
  readonly userId: string;
  readonly kind: TokenDescription['kind'];
  readonly seconds: number;
  readonly name?: string;
  readonly address?: string;
  readonly userAgent?: string;
}

const COLUMNS = sql`id, kind, name, address, user_agent, ${isoTime('created_at')} AS created_at,
  ${isoTime('last_used_at')} AS last_used_at, ${isoTime('expires_at')} AS expires_at`;

// A token is 256 random bits, so a fast hash without salt is enough.
export function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** Whether the token `t` still works. */
export function isLive(idleSeconds: number): Sql {
  return sql`(t.expires_at > now()
    AND (t.kind = 'api' OR t.last_used_at > now() - make_interval(secs => ${idleSeconds})))`;
}

/** Also forgets the user's expired tokens, which keeps the table small without a job. */
export async function insertToken(transaction: HomeQueryable, fields: NewToken): Promise<IssuedToken> {
  const { userId, kind, seconds, name, address, userAgent } = fields;
  const token = TOKEN_PREFIX + randomBytes(32).toString('base64url');
  const [row] = await transaction.query<TokenDescription>(sql`
    WITH expired AS (DELETE FROM backroom.tokens WHERE user_id = ${userId} AND expires_at <= now())
    INSERT INTO backroom.tokens (hash, user_id, kind, name, address, user_agent, expires_at)
    VALUES (${digest(token)}, ${userId}, ${kind}, ${name}, ${address}, ${userAgent?.slice(0, 300)},
      now() + make_interval(secs => ${seconds}))
    RETURNING ${COLUMNS}`);
  if (!row) throw new Error('The token was not stored.');
  return { token, ...row };
}

/**
 * Updates `last_used_at`, without waiting for the disk or a standby. If a crash loses the update, the session looks
 * idle for longer than it was, so it can end early but never late.
 */
export async function noteUse(home: Home, id: string): Promise<void> {
  await home.query(sql`
    UPDATE backroom.tokens SET last_used_at = now() WHERE id = ${id}
    RETURNING set_config('synchronous_commit', 'off', true)`);
}

export function listTokens(home: HomeQueryable, userId: string, idleSeconds: number): Promise<TokenDescription[]> {
  return home.query(sql`
    SELECT ${COLUMNS} FROM backroom.tokens t WHERE user_id = ${userId} AND ${isLive(idleSeconds)}
    ORDER BY t.created_at DESC`);
}

export function deleteTokens(
  transaction: HomeQueryable,
  userId: string,
  only = sql`true`,
): Promise<TokenDescription[]> {
  return transaction.query(sql`DELETE FROM backroom.tokens WHERE user_id = ${userId} AND ${only} RETURNING ${COLUMNS}`);
}
