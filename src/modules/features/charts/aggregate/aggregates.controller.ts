import { Body, Controller, Param } from '@nestjs/common';
import type { AggregateQuery } from '../../../../query/aggregation.js';
import { Gate } from '../../../core/access/gate.js';
import { Reader } from '../../../core/reader/reader.js';
import { Endpoint } from '../../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../../platform/http/request-context.js';
import { type Aggregate, aggregateRequestSchema, aggregateSchema } from './aggregate-schemas.js';

@Controller()
export class AggregatesController {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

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
    @Param('resource') name: string,
    @Body() query: AggregateQuery,
  ): Promise<Aggregate> {
    return this.gate.enterResource(request, name, (visit, resource) => this.reader.aggregate(visit, resource, query));
  }
}
