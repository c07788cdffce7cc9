import express from 'express';
import { z } from 'zod';
import type { OidcOptions } from '../../features/oidc/oidc-options.js';
import { ADMIN_ROLE, type Role } from '../roles/role.js';
import { newRoleSchema } from '../roles/role-schemas.js';
import { canonicalEmail } from './credentials.js';
import type { DeclaredUser, Identify, SignInSettings } from './sign-in-options.js';
import { declaredUserSchema } from './user-schemas.js';

export interface AccessOptions {
  /** Roles that only the code can change. */
  readonly roles?: readonly Role[];
  /** Users whose role and attributes only the code can change. */
  readonly users?: readonly DeclaredUser[];
  readonly signIn?: Partial<SignInSettings>;
  /** Company sign-in, through OpenID Connect. */
  readonly oidc?: OidcOptions;
  /** With `false`, no password opens anything. Default `BACKROOM_PASSWORD_SIGN_IN`, else true. */
  readonly passwordSignIn?: boolean;
  /** Says whom the host application has signed in, if anyone. */
  readonly identify?: Identify;
  /** Whose `X-Forwarded-*` headers to believe, as Express's `trust proxy`. Default the host's setting, else no one's. */
  readonly trustProxy?: boolean | number | string | readonly string[];
}

const areDistinct = (names: readonly string[]): boolean => new Set(names).size === names.length;

export function isProxySetting(value: unknown): boolean {
  try {
    express().set('trust proxy', value);
    return true;
  } catch {
    return false;
  }
}

export const ACCESS_OPTIONS = {
  roles: z
    .array(newRoleSchema)
    .refine(
      (roles) => areDistinct([ADMIN_ROLE, ...roles.map(({ name }) => name)]),
      'Expected each role once, and not admin, which is built in',
    ),
  users: z
    .array(declaredUserSchema)
    .refine((users) => areDistinct(users.map(({ email }) => canonicalEmail(email))), 'Expected each email once'),
  identify: z.custom((value) => typeof value === 'function', 'Expected a function'),
  trustProxy: z
    .union([z.boolean(), z.int().min(0), z.string(), z.array(z.string())])
    .refine(isProxySetting, 'Expected a number of proxies, or their addresses or subnets'),
};
