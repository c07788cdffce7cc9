import { Body, Controller, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Role } from '../../core/roles/role.js';
import {
  newRoleSchema,
  replacementSchema,
  roleChangesSchema,
  type RoleDescription,
  roleSchema,
} from '../../core/roles/role-schemas.js';
import { previousShape } from '../../core/saves/previous.js';
import { ignoringReadOnly } from '../../core/saves/read-only.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type BasedRoleChanges, RolesService } from './roles.service.js';

const ALL = { path: '/api/roles', access: 'admin' } as const;
const ONE = { path: '/api/roles/:name', access: 'admin' } as const;
const BASED = { previous: z.strictObject({ permissions: previousShape.previous }).optional() };

@Controller()
export class RolesController {
  constructor(private readonly roles: RolesService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/role-names',
    summary: 'List the names of the roles, to share a view with',
    access: 'user',
    response: z.object({ data: z.array(z.string()) }),
  })
  async names(): Promise<{ data: string[] }> {
    return { data: await this.roles.names() };
  }

  @Endpoint({ ...ALL, method: 'GET', summary: 'List the roles', response: z.object({ data: z.array(roleSchema) }) })
  async list(@Context() request: RequestContext): Promise<{ data: RoleDescription[] }> {
    return { data: await this.roles.list(request) };
  }

  @Endpoint({
    ...ALL,
    method: 'POST',
    summary: 'Make a role',
    status: 201,
    body: ignoringReadOnly(newRoleSchema, roleSchema),
    response: roleSchema,
  })
  create(@Context() request: RequestContext, @Body() role: Role): Promise<RoleDescription> {
    return this.roles.create(request, role);
  }

  @Endpoint({ ...ONE, method: 'GET', summary: 'Show a role', response: roleSchema })
  show(@Context() request: RequestContext, @Param('name') name: string): Promise<RoleDescription> {
    return this.roles.show(request, name);
  }

  @Endpoint({
    ...ONE,
    method: 'PATCH',
    summary: 'Change a role',
    body: ignoringReadOnly(roleChangesSchema.extend(BASED), roleSchema),
    response: roleSchema,
  })
  update(
    @Context() request: RequestContext,
    @Param('name') name: string,
    @Body() changes: BasedRoleChanges,
  ): Promise<RoleDescription> {
    return this.roles.update(request, name, changes);
  }

  @Endpoint({
    ...ONE,
    method: 'PUT',
    summary: 'Replace a role',
    body: ignoringReadOnly(replacementSchema.extend(BASED), roleSchema),
    response: roleSchema,
  })
  replace(
    @Context() request: RequestContext,
    @Param('name') name: string,
    @Body() role: BasedRoleChanges,
  ): Promise<RoleDescription> {
    return this.roles.update(request, name, role, true);
  }

  @Endpoint({ ...ONE, method: 'DELETE', summary: 'Delete a role', status: 204 })
  remove(@Context() request: RequestContext, @Param('name') name: string): Promise<void> {
    return this.roles.remove(request, name);
  }
}
