import { Controller, Query } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../../platform/http/request-context.js';
import { periodSchema, type SizeHistory, sizeHistorySchema, type SizePeriod } from './size-schemas.js';
import { SizesService } from './sizes.service.js';

@Controller()
export class SizesController {
  constructor(private readonly sizes: SizesService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/segment-sizes',
    summary: 'Show the sizes of segments over time',
    access: 'user',
    query: periodSchema,
    response: z.object({ data: z.array(sizeHistorySchema) }),
  })
  async history(@Context() request: RequestContext, @Query() { days }: SizePeriod): Promise<{ data: SizeHistory[] }> {
    return { data: await this.sizes.history(request, days) };
  }
}
