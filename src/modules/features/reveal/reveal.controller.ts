import { Body, Controller, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Value } from '../../../query/exact-json.js';
import { Gate } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { revealSchema } from './reveal-schema.js';

@Controller()
export class RevealController {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/records/:key/reveal',
    summary: 'Show a masked value, and log why',
    access: 'user',
    body: revealSchema,
    response: z.object({ value: z.unknown() }),
  })
  reveal(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Param('key') key: string,
    @Body() { field, reason }: z.infer<typeof revealSchema>,
  ): Promise<{ value: Value }> {
    return this.gate.enterResource(request, name, async (visit, resource) => ({
      value: await this.reader.reveal(visit, resource, key, field, reason),
    }));
  }
}
