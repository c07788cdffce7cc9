import { Body, Controller, Headers } from '@nestjs/common';
import { z } from 'zod';
import type { Caller } from '../../catalog/model.js';
import { Endpoint } from '../http/endpoint.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { TokensService, type IssuedToken } from './tokens.service.js';
import { UsersService } from './users.service.js';

const signIn = z.strictObject({ email: z.string().max(254), password: z.string().max(1024) });
const issued = z.object({ token: z.string(), expires_at: z.iso.datetime() });
const me = z.object({
  id: z.string(),
  email: z.string(),
  role: z.string(),
  attributes: z.record(z.string(), z.unknown()),
});

@Controller()
export class AuthController {
  constructor(
    private readonly users: UsersService,
    private readonly tokens: TokensService,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/api/auth/tokens',
    summary: 'Sign in',
    access: 'public',
    status: 201,
    body: signIn,
    response: issued,
  })
  async signIn(@Body() { email, password }: z.infer<typeof signIn>): Promise<IssuedToken> {
    return this.tokens.issue(await this.users.verify(email, password));
  }

  @Endpoint({ method: 'DELETE', path: '/api/auth/tokens/current', summary: 'Sign out', access: 'user', status: 204 })
  signOut(@Headers('authorization') authorization: string): Promise<void> {
    return this.tokens.revoke(authorization);
  }

  @Endpoint({ method: 'GET', path: '/api/auth/me', summary: 'Show who is signed in', access: 'user', response: me })
  me(@Context() { caller }: RequestContext): Caller {
    return caller;
  }
}
