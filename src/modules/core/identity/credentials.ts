import { z } from 'zod';
import { ExactNumber } from '../../../query/exact-json.js';
import { Problem } from '../../../query/problem.js';
import type { SignInSettings } from './sign-in-options.js';

// Loose on purpose: addresses such as admin@localhost are fine for signing in.
export const emailSchema = z
  .string()
  .max(254)
  .regex(/^[^\s@]+@[^\s@]+$/, 'Expected an email address');

export const passwordSchema = z.string().min(1).max(1024);

const scalarSchema = z.preprocess(
  (value) => (value instanceof ExactNumber ? value.digits : value),
  z.union([z.string(), z.number(), z.boolean(), z.null()]),
);

export const isReservedAttribute = (name: string): boolean => ['id', 'email', 'role'].includes(name);

const attributesSchema = z
  .record(
    z.string(),
    z.union([scalarSchema, z.array(scalarSchema)], { error: 'An attribute is a plain value or an array of them.' }),
  )
  .refine(
    (attributes) => !Object.keys(attributes).some(isReservedAttribute),
    "`id`, `email` and `role` are the user's own, so no attribute can have these names.",
  );

export const identityShape = { email: emailSchema, role: z.string().min(1), attributes: attributesSchema.optional() };

/** The form in which an address is stored and looked up. */
export function canonicalEmail(email: string): string {
  return email.trim().normalize('NFC').toLowerCase();
}

export function checkNewPassword(password: string, { shortestPassword }: SignInSettings, pointer?: string): void {
  if (Array.from(password).length >= shortestPassword) return;
  throw new Problem(400, 'weak_password', `A password holds at least ${shortestPassword} characters.`, { pointer });
}
