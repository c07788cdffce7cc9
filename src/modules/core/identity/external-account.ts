import { isDeepStrictEqual } from 'node:util';
import type { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import { type CallerRow, STAMPS } from '../access/callers.js';
import type { Identity } from './sign-in-options.js';
import type { UserDescription } from './user-schemas.js';

/** The account of someone whom the host application or Forest has signed in. */
export type Account = CallerRow & Pick<UserDescription, 'disabled' | 'origin'>;

/**
 * Finds the account by email. Its `permissions` are those of the identity's role, which may differ from the stored
 * role.
 */
export async function findAccount(home: Home, { email, role }: Identity): Promise<Account | undefined> {
  const [account] = await home.frequent<Account>(sql`
    SELECT id, email, role, attributes, origin, disabled_at IS NOT NULL AS disabled,
      (SELECT permissions::text FROM backroom.roles WHERE name = ${role}) AS permissions, ${STAMPS}
    FROM backroom.users WHERE email = ${email}`);
  return account;
}

export function agreesWith(
  { role, attributes }: Pick<Account, 'role' | 'attributes'>,
  identity: Required<Identity>,
): boolean {
  return role === identity.role && isDeepStrictEqual(attributes, identity.attributes);
}

export function userDisabled(): Problem {
  return new Problem(403, 'user_disabled', 'Your account is disabled in Backroom.');
}
