import { Body, Controller, Param } from '@nestjs/common';
import type { AggregateQuery } from '../../../../query/aggregation.js';
import { Endpoint } from '../../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../../platform/http/request-context.js';
import { type Aggregate, aggregateRequestSchema, aggregateSchema } from './aggregate-schemas.js';
import { AggregatesService } from './aggregates.service.js';

@Controller()
export class AggregatesController {
  constructor(private readonly aggregates: AggregatesService) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/aggregate',
    summary: 'Group and measure records',
    access: 'user',
    body: aggregateRequestSchema,
    response: aggregateSchema,
  })
  aggregate(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Body() query: AggregateQuery,
  ): Promise<Aggregate> {
    return this.aggregates.aggregate(request, resource, query);
  }
}
