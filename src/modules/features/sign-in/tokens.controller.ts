import { Body, Controller, Param } from '@nestjs/common';
import { z } from 'zod';
import { nameSchema } from '../../../query/schema.js';
import { SignedIn } from '../../core/identity/endpoint.guard.js';
import { type IssuedToken, type TokenDescription, tokenSchema } from '../../core/identity/token-table.js';
import { type Credential, TokensService } from '../../core/identity/tokens.service.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';

const newToken = z.strictObject({ name: nameSchema, days: z.int().min(1).max(3650).default(365) });

@Controller()
export class TokensController {
  constructor(private readonly tokens: TokensService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/auth/tokens',
    summary: 'List your sessions and API tokens',
    access: 'user',
    response: z.object({ data: z.array(tokenSchema) }),
  })
  async list(@Context() { caller }: RequestContext): Promise<{ data: TokenDescription[] }> {
    return { data: await this.tokens.list(caller) };
  }

  @Endpoint({
    method: 'POST',
    path: '/api/auth/api-tokens',
    summary: 'Make a long-lived token for a program',
    access: 'user',
    status: 201,
    body: newToken,
    response: tokenSchema.extend({ token: z.string().describe('Shown only once.') }),
  })
  create(
    @Context() request: RequestContext,
    @SignedIn() credential: Credential,
    @Body() { name, days }: z.infer<typeof newToken>,
  ): Promise<IssuedToken> {
    return this.tokens.issueApiToken(request, credential, name, days);
  }

  @Endpoint({
    method: 'DELETE',
    path: '/api/auth/tokens/:id',
    summary: 'Revoke one of your sessions or API tokens',
    access: 'user',
    status: 204,
  })
  revoke(@Context() request: RequestContext, @Param('id') id: string): Promise<void> {
    return this.tokens.revoke(request, request.caller, id);
  }
}
