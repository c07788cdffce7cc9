import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { Gate, readableResources } from '../../core/access/gate.js';
import { SourceHealth } from '../../platform/health/source-health.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type SourceDescription, sourceSchema } from './source-schemas.js';

@Controller()
export class SourcesController {
  constructor(
    private readonly gate: Gate,
    private readonly health: SourceHealth,
  ) {}

  @Endpoint({
    method: 'GET',
    path: '/api/sources',
    summary: 'Say which of the sources apart from the home are up',
    access: 'user',
    response: z.object({ data: z.array(sourceSchema) }),
  })
  list(@Context() request: RequestContext): Promise<{ data: SourceDescription[] }> {
    return this.gate.enter(request, ({ context }) => {
      const readable = new Set(readableResources(context).map(({ source }) => source));
      const statuses = this.health.all().filter(({ name }) => readable.has(name));
      return {
        data: statuses.map(({ name, downSince, followed }) => ({
          name,
          state: downSince ? 'down' : 'up',
          down_since: downSince?.toISOString() ?? null,
          followed,
        })),
      };
    });
  }
}
