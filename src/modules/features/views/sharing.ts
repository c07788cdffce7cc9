import { z } from 'zod';
import type { Caller } from '../../../catalog/model.js';
import { type Sql, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import { nameSchema } from '../../../query/schema.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';

/** What a user saves under a name, and may share with roles. */
type Kind = 'view' | 'dashboard';

interface Owned {
  /** Null once the author is deleted, and for what the registry made. */
  readonly owner_id: string | null;
}

export const EVERYONE = '*';

export function sharedWithSchema(kind: Kind): z.ZodArray<typeof nameSchema> {
  return z.array(nameSchema).max(100).describe(`Roles, or \`*\` for everyone. Empty for a private ${kind}.`);
}

/** The keys that a shared view and a shared dashboard have in common, in the registry. */
export function sharedShape(kind: Kind): {
  key: z.ZodOptional<z.ZodString>;
  shared_with: z.ZodArray<typeof nameSchema>;
} {
  return {
    key: z
      .string()
      .min(1)
      .max(120)
      .optional()
      .describe('Its name in the registry, if that is not `name`. It outlasts a renaming.'),
    shared_with: sharedWithSchema(kind)
      .min(1, `A private ${kind} is not part of the configuration. Name a role, or \`*\`.`)
      .describe('Roles, or `*` for everyone.'),
  };
}

/**
 * The condition for what a caller is offered: their own, and what is shared with their role. An administrator sees all
 * that is shared, but not other people's private ones.
 */
export function offeredTo({ id, role }: Caller): Sql {
  const shared = role === ADMIN_ROLE ? sql`shared_with <> '{}'` : sql`shared_with && ${[EVERYONE, role]}::text[]`;
  return sql`(owner_id::text = ${id} OR ${shared})`;
}

export function mayEdit({ owner_id }: Owned, { id, role }: Caller): boolean {
  return owner_id === id || role === ADMIN_ROLE;
}

export function notEditable(kind: Kind): Problem {
  return new Problem(403, 'forbidden', `Only its author or an administrator may change a ${kind}.`);
}

/** Who owns it once it is shared with `roles`. One without an owner goes to the administrator who makes it private. */
export function ownerAfter(
  kind: Kind,
  { owner_id }: Owned,
  roles: readonly string[] | undefined,
  by: Caller,
): string | null {
  if (roles?.length !== 0) return owner_id;
  if (owner_id === null || owner_id === by.id) return by.id;
  throw new Problem(403, 'forbidden', `Only its author can make a ${kind} private.`, { pointer: '/shared_with' });
}

export function takenName(detail: string): Problem {
  return new Problem(409, 'name_taken', detail, { pointer: '/name' });
}
