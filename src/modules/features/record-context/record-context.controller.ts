import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { MembershipsService } from './memberships.service.js';
import { NeighboursService } from './neighbours.service.js';
import {
  type Memberships,
  membershipsSchema,
  type Neighbours,
  type NeighboursRequest,
  neighboursRequestSchema,
  neighboursSchema,
  type RelatedList,
  relatedListSchema,
  relatedParametersSchema,
} from './record-context-schemas.js';
import { RelatedListsService } from './related-lists.service.js';

type Path = Readonly<Record<'resource' | 'key', string>>;

const RECORD = '/api/resources/:resource/records/:key';

@Controller()
export class RecordContextController {
  constructor(
    private readonly neighbours: NeighboursService,
    private readonly memberships: MembershipsService,
    private readonly relatedLists: RelatedListsService,
  ) {}

  @Endpoint({
    method: 'POST',
    path: `${RECORD}/neighbours`,
    summary: 'Find the records before and after this one in a list',
    access: 'user',
    body: neighboursRequestSchema,
    response: neighboursSchema,
  })
  around(
    @Context() request: RequestContext,
    @Param() { resource, key }: Path,
    @Body() asked: NeighboursRequest,
  ): Promise<Neighbours> {
    return this.neighbours.find(request, resource, key, asked);
  }

  @Endpoint({
    method: 'GET',
    path: `${RECORD}/segments`,
    summary: 'List the segments that a record is in',
    access: 'user',
    response: membershipsSchema,
  })
  segments(@Context() request: RequestContext, @Param() { resource, key }: Path): Promise<Memberships> {
    return this.memberships.list(request, resource, key);
  }

  @Endpoint({
    method: 'GET',
    path: `${RECORD}/related`,
    summary: "Give the filter that lists each of a record's to-many relations",
    access: 'user',
    query: relatedParametersSchema,
    response: z.object({ data: z.array(relatedListSchema) }),
  })
  async related(
    @Context() request: RequestContext,
    @Param() { resource, key }: Path,
    @Query() { relation }: z.infer<typeof relatedParametersSchema>,
  ): Promise<{ data: RelatedList[] }> {
    return { data: await this.relatedLists.list(request, resource, key, relation) };
  }
}
