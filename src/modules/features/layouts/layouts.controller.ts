import { Controller } from '@nestjs/common';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { LayoutsService } from './layouts.service.js';
import { type LayoutRoles, layoutRolesSchema } from './model/layout-schemas.js';

@Controller()
export class LayoutsController {
  constructor(private readonly layouts: LayoutsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/layouts/roles',
    summary: 'List the roles that you may make a layout for, or preview',
    access: 'user',
    response: layoutRolesSchema,
  })
  roles(@Context() request: RequestContext): Promise<LayoutRoles> {
    return this.layouts.listRoles(request);
  }
}
