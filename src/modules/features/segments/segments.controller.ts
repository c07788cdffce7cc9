import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type ByResource, byResourceSchema } from '../resources/resource-schemas.js';
import {
  type NewSegment,
  newSegmentSchema,
  type SegmentChanges,
  segmentChangesSchema,
  type SegmentDescription,
  segmentReplacementSchema,
  segmentSchema,
  type Wait,
  waitSchema,
} from './segment-schemas.js';
import { SegmentsService } from './segments.service.js';

const ONE = '/api/segments/:name';
const CHANGE = { access: 'user', query: waitSchema, response: segmentSchema } as const;

@Controller()
export class SegmentsController {
  constructor(private readonly segments: SegmentsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/segments',
    summary: 'List the segments',
    access: 'user',
    query: byResourceSchema,
    response: z.object({ data: z.array(segmentSchema) }),
  })
  async list(
    @Context() request: RequestContext,
    @Query() { resource }: ByResource,
  ): Promise<{ data: SegmentDescription[] }> {
    return { data: await this.segments.list(request, resource) };
  }

  @Endpoint({
    method: 'POST',
    path: '/api/segments',
    summary: 'Make a segment',
    status: 201,
    body: newSegmentSchema,
    ...CHANGE,
  })
  create(
    @Context() request: RequestContext,
    @Body() segment: NewSegment,
    @Query() { wait }: Wait,
  ): Promise<SegmentDescription> {
    return this.segments.create(request, segment, wait);
  }

  @Endpoint({ method: 'GET', path: ONE, summary: 'Show a segment', access: 'user', response: segmentSchema })
  show(@Context() request: RequestContext, @Param('name') name: string): Promise<SegmentDescription> {
    return this.segments.show(request, name);
  }

  @Endpoint({ method: 'PATCH', path: ONE, summary: 'Change a segment', body: segmentChangesSchema, ...CHANGE })
  update(
    @Context() request: RequestContext,
    @Param('name') name: string,
    @Body() changes: SegmentChanges,
    @Query() { wait }: Wait,
  ): Promise<SegmentDescription> {
    return this.segments.update(request, name, changes, { wait });
  }

  @Endpoint({ method: 'PUT', path: ONE, summary: 'Replace a segment', body: segmentReplacementSchema, ...CHANGE })
  replace(
    @Context() request: RequestContext,
    @Param('name') name: string,
    @Body() segment: SegmentChanges,
    @Query() { wait }: Wait,
  ): Promise<SegmentDescription> {
    return this.segments.update(request, name, segment, { wait, replace: true });
  }

  @Endpoint({
    method: 'DELETE',
    path: ONE,
    summary: 'Delete a segment that you manage, or a list that you made',
    access: 'user',
    status: 204,
  })
  remove(@Context() request: RequestContext, @Param('name') name: string): Promise<void> {
    return this.segments.remove(request, name);
  }

  @Endpoint({ method: 'POST', path: `${ONE}/refresh`, summary: 'Rebuild a segment', ...CHANGE })
  refresh(
    @Context() request: RequestContext,
    @Param('name') name: string,
    @Query() { wait }: Wait,
  ): Promise<SegmentDescription> {
    return this.segments.refresh(request, name, wait);
  }
}
