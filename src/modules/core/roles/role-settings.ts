import { z } from 'zod';
import { areDistinct } from '../../platform/settings/option-schema.js';
import { ADMIN_ROLE, type Role } from './role.js';
import { newRoleSchema } from './role-schemas.js';

export interface RoleOptions {
  /** Roles that only the code can change. */
  readonly roles?: readonly Role[];
}

export class RoleSettings {
  static readonly schema = {
    roles: z
      .array(newRoleSchema)
      .refine(
        (roles) => areDistinct([ADMIN_ROLE, ...roles.map(({ name }) => name)]),
        'Expected each role once, and not admin, which is built in',
      ),
  };

  readonly roles: readonly Role[];

  constructor({ roles = [] }: RoleOptions) {
    this.roles = roles;
  }
}
