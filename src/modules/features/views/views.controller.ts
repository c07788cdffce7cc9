import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type ByResource, byResourceSchema } from '../resources/resource-schemas.js';
import { type SegmentDescription, segmentSchema, type Wait, waitSchema } from '../segments/segment-schemas.js';
import {
  type NewView,
  newViewSchema,
  type Promotion,
  promotionSchema,
  type ViewChanges,
  viewChangesSchema,
  type ViewDescription,
  viewReplacementSchema,
  viewSchema,
} from './view-schemas.js';
import { ViewsService } from './views.service.js';

const ONE = '/api/views/:id';
const VIEW = { access: 'user', response: viewSchema } as const;

@Controller()
export class ViewsController {
  constructor(private readonly views: ViewsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/views',
    summary: 'List the views',
    access: 'user',
    query: byResourceSchema,
    response: z.object({ data: z.array(viewSchema) }),
  })
  async list(
    @Context() request: RequestContext,
    @Query() { resource }: ByResource,
  ): Promise<{ data: ViewDescription[] }> {
    return { data: await this.views.list(request, resource) };
  }

  @Endpoint({ method: 'POST', path: '/api/views', summary: 'Save a view', status: 201, body: newViewSchema, ...VIEW })
  create(@Context() request: RequestContext, @Body() view: NewView): Promise<ViewDescription> {
    return this.views.create(request, view);
  }

  @Endpoint({ method: 'GET', path: ONE, summary: 'Show a view', ...VIEW })
  show(@Context() request: RequestContext, @Param('id') id: string): Promise<ViewDescription> {
    return this.views.show(request, id);
  }

  @Endpoint({ method: 'PATCH', path: ONE, summary: 'Change a view', body: viewChangesSchema, ...VIEW })
  update(
    @Context() request: RequestContext,
    @Param('id') id: string,
    @Body() changes: ViewChanges,
  ): Promise<ViewDescription> {
    return this.views.update(request, id, changes);
  }

  @Endpoint({ method: 'PUT', path: ONE, summary: 'Replace a view', body: viewReplacementSchema, ...VIEW })
  replace(
    @Context() request: RequestContext,
    @Param('id') id: string,
    @Body() view: ViewChanges,
  ): Promise<ViewDescription> {
    return this.views.update(request, id, { shared_with: [], ...view });
  }

  @Endpoint({ method: 'DELETE', path: ONE, summary: 'Delete a view', access: 'user', status: 204 })
  remove(@Context() request: RequestContext, @Param('id') id: string): Promise<void> {
    return this.views.remove(request, id);
  }

  @Endpoint({
    method: 'POST',
    path: `${ONE}/segment`,
    summary: 'Make a segment of a view',
    access: 'user',
    status: 201,
    query: waitSchema,
    body: promotionSchema,
    response: segmentSchema,
  })
  promote(
    @Context() request: RequestContext,
    @Param('id') id: string,
    @Body() settings: Promotion,
    @Query() { wait }: Wait,
  ): Promise<SegmentDescription> {
    return this.views.promote(request, id, settings, wait);
  }
}
