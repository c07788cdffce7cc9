import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { CompanyUsers } from '../../features/oidc/company-users.js';
import { OidcController } from '../../features/oidc/oidc.controller.js';
import { AuthController } from '../../features/sign-in/auth.controller.js';
import { TokensController } from '../../features/sign-in/tokens.controller.js';
import { Overload } from '../../platform/database/overload.js';
import { Attempts } from './attempts.js';
import { EndpointGuard } from './endpoint.guard.js';
import { HostUsers } from './host-users.js';
import { SessionsService } from './sessions.service.js';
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
export class IdentityModule {}
