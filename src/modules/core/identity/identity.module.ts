import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { AccessModule } from '../access/access.module.js';
import { AuditLogModule } from '../audit/audit-log.module.js';
import { Attempts } from './attempts.js';
import { EndpointGuard } from './endpoint.guard.js';
import { HostUsers } from './host-users.js';
import { IdentitySettings } from './identity-settings.js';
import { SessionsService } from './sessions.service.js';
import { TokensService } from './tokens.service.js';

/** Authentication: works out who is calling. Its guard runs before every route. */
@Module({
  imports: [PlatformModule, AccessModule, AuditLogModule],
  providers: [
    fromStartup(IdentitySettings),
    Attempts,
    HostUsers,
    SessionsService,
    TokensService,
    { provide: APP_GUARD, useClass: EndpointGuard },
  ],
  exports: [IdentitySettings, Attempts, SessionsService, TokensService],
})
export class IdentityModule {}
