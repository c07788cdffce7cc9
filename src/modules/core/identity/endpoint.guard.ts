import { type CanActivate, createParamDecorator, type ExecutionContext, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { Problem } from '../../../query/problem.js';
import { Overload } from '../../platform/database/overload.js';
import { endpointOf } from '../../platform/http/endpoint.js';
import { exchangeOf } from '../../platform/http/exchange.js';
import { validateInput } from '../../platform/http/validate-input.js';
import { ADMIN_ROLE } from '../roles/role.js';
import { refuseCrossSite, sessionCookie } from './browser.js';
import { HostUsers } from './host-users.js';
import { TOKEN_PREFIX } from './token-table.js';
import { type Credential, TokensService } from './tokens.service.js';

const credentials = new WeakMap<Request, Credential>();

/** Gives a handler the request's `Credential`. Not for public routes. */
export const SignedIn = createParamDecorator((_: unknown, execution: ExecutionContext): Credential | undefined =>
  credentials.get(execution.switchToHttp().getRequest<Request>()),
);

/** Enforces `@Endpoint` on every request: first who is asking, then whether they may, then what they sent. */
@Injectable()
export class EndpointGuard implements CanActivate {
  constructor(
    private readonly tokens: TokensService,
    private readonly host: HostUsers,
    private readonly overload: Overload,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const request = execution.switchToHttp().getRequest<Request>();
    const spec = endpointOf(execution.getHandler());
    if (!spec) return false;
    if (spec.access !== 'public') {
      this.overload.admit(exchangeOf(request).requestId);
      const credential = await this.authenticate(request);
      if (spec.access !== 'user' && credential.caller.role !== ADMIN_ROLE) {
        throw new Problem(403, 'forbidden', 'Only an administrator may do this.');
      }
      credentials.set(request, credential);
      exchangeOf(request).caller = credential.caller;
    }
    await validateInput(request, spec);
    return true;
  }

  /**
   * Tries Backroom's own bearer token, then the host application's `identify`, then the session cookie. A bearer token
   * without our prefix may be the host's, so the host is asked first.
   */
  private async authenticate(request: Request): Promise<Credential> {
    const bearer = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (bearer?.startsWith(TOKEN_PREFIX)) return this.tokens.authenticate(bearer);
    const identity = await this.host.identify(request);
    const token = bearer ?? sessionCookie(request);
    if (!bearer && (identity ?? token)) refuseCrossSite(request);
    if (identity) return { caller: await this.host.admit(identity, request), kind: 'host' };
    if (token) return this.tokens.authenticate(token);
    throw new Problem(401, 'unauthenticated', 'Sign in first.', {
      hint: 'Get a token from POST /api/auth/tokens, and send it as `Authorization: Bearer <token>`.',
    });
  }
}
