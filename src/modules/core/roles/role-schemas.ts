import { z } from 'zod';
import { filterGroupSchema, nameSchema } from '../../../query/schema.js';
import { MANAGEABLE, type Permission, RIGHTS, type Role } from './role.js';

const names = z.array(z.string().min(1)).max(2000).optional();

const permissionSchema = z
  .strictObject({
    can: z.array(z.enum(RIGHTS)),
    actions: names.describe('The actions that it may run, or `*`.'),
    approve: names.describe('The actions whose requests it may approve, or `*`.'),
    scope: filterGroupSchema.optional(),
    hidden: names,
    masked: names,
    locked: names.describe('Fields and relations that it reads, but changes only by running an action.'),
    manage: z.array(z.enum(MANAGEABLE)).optional().describe('What it may make and change for this resource.'),
  })
  .refine(
    ({ can, actions = [], approve = [], manage = [] }) =>
      can.includes('read') || [can, actions, approve, manage].flat().length === 0,
    {
      path: ['can'],
      error: 'Every other right needs `read`.\nAdd `read` to `can`.',
    },
  )
  .meta({ id: 'Permission' });

const permissions = z.record(z.string(), permissionSchema).describe('By resource. `*` is for those not named.');

export const newRoleSchema = z.strictObject({ name: nameSchema, permissions });
export const replacementSchema = newRoleSchema.partial({ name: true });
export const roleChangesSchema = z.strictObject({
  name: nameSchema.optional(),
  permissions: z
    .record(z.string(), permissionSchema.nullable())
    .optional()
    .describe('Each entry replaces the one of its resource. `null` removes it.'),
});

export const roleSchema = z
  .object({
    name: z.string(),
    permissions,
    origin: z.enum(['built_in', 'code', 'api']),
    editable: z.boolean(),
    users: z.int().describe('How many users have it.'),
    problems: z
      .array(z.object({ pointer: z.string(), detail: z.string() }))
      .describe('What no longer fits the schema. Each closes the resource that it concerns.'),
  })
  .meta({ id: 'Role' });

export interface RoleChanges {
  readonly name?: string;
  readonly permissions?: Readonly<Record<string, Permission | null>>;
}

export type RoleDescription = Role & Omit<z.infer<typeof roleSchema>, keyof Role>;
