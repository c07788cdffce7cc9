import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import { Problem } from '../../query/problem.js';
import { endpointOf } from '../http/endpoint.js';
import { exchangeOf } from '../http/exchange.js';
import { validateInput } from '../http/validate-input.js';
import { TokensService } from './tokens.service.js';
import { ADMIN_ROLE } from './users.service.js';

/** Enforces `@Endpoint` on every request: first who is asking, then whether they may, then what they sent. */
@Injectable()
export class EndpointGuard implements CanActivate {
  constructor(private readonly tokens: TokensService) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const request = execution.switchToHttp().getRequest<Request>();
    const spec = endpointOf(execution.getHandler());
    if (!spec) return false;
    if (spec.access !== 'public') {
      const caller = await this.tokens.authenticate(request.headers.authorization);
      if (spec.access !== 'user' && caller.role !== ADMIN_ROLE) {
        throw new Problem(403, 'forbidden', 'Only an administrator may do this.');
      }
      exchangeOf(request).caller = caller;
    }
    await validateInput(request, spec);
    return true;
  }
}
