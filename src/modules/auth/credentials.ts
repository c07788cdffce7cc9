import { z } from 'zod';

// Loose on purpose: addresses such as admin@localhost are fine for signing in.
export const emailSchema = z
  .string()
  .max(254)
  .regex(/^[^\s@]+@[^\s@]+$/, 'Expected an email address');

export const passwordSchema = z.string().min(1).max(1024);

/** The form in which an address is stored and looked up. */
export function canonicalEmail(email: string): string {
  return email.trim().normalize('NFC').toLowerCase();
}
