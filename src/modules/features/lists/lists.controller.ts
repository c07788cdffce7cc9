import type { IncomingMessage } from 'node:http';
import { Controller, Param, Query, Req } from '@nestjs/common';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type ListOptions, listOptionsSchema, type ListReport, listReportSchema } from './list-schemas.js';
import { ListsService } from './lists.service.js';

@Controller()
export class ListsController {
  constructor(private readonly lists: ListsService) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/segment-from-list',
    summary: 'Make a fixed segment of the records that a list names',
    access: 'user',
    upload: true,
    query: listOptionsSchema,
    response: listReportSchema,
  })
  create(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Req() body: IncomingMessage,
    @Query() options: ListOptions,
  ): Promise<ListReport> {
    return this.lists.create(request, resource, body, options);
  }
}
