import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Overload } from '../database/overload.js';
import { Attempts } from './attempts.js';
import { AuthController } from './auth.controller.js';
import { EndpointGuard } from './endpoint.guard.js';
import { HostUsers } from './host-users.js';
import { CompanyUsers } from './oidc/company-users.js';
import { OidcController } from './oidc/oidc.controller.js';
import { SessionsService } from './sessions.service.js';
import { TokensController } from './tokens.controller.js';
import { TokensService } from './tokens.service.js';

@Global()
@Module({
  // In this order, so that `/tokens/current` is matched before `/tokens/:id`.
  controllers: [AuthController, TokensController, OidcController],
  providers: [
    Attempts,
    CompanyUsers,
    HostUsers,
    Overload,
    SessionsService,
    TokensService,
    { provide: APP_GUARD, useClass: EndpointGuard },
  ],
  exports: [TokensService],
})
export class AuthModule {}
