import { Body, Controller, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Value } from '../../../query/exact-json.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type Reveal, RevealService } from './reveal.service.js';

const revealSchema = z.strictObject({
  field: z.string().min(1),
  reason: z.string().trim().min(1, 'Say why you need to see it.').max(1000, 'A reason holds 1000 characters at most.'),
});

@Controller()
export class RevealController {
  constructor(private readonly reveals: RevealService) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/records/:key/reveal',
    summary: 'Show a masked value, and log why',
    access: 'user',
    body: revealSchema,
    response: z.object({ value: z.unknown() }),
  })
  async reveal(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Param('key') key: string,
    @Body() reveal: Reveal,
  ): Promise<{ value: Value }> {
    return { value: await this.reveals.reveal(request, resource, key, reveal) };
  }
}
