import { Module } from '@nestjs/common';
import { AuditLogModule } from '../../core/audit/audit-log.module.js';
import { IdentityModule } from '../../core/identity/identity.module.js';
import { PlatformModule } from '../../platform/platform.module.js';
import { fromStartup } from '../../platform/settings/from-startup.js';
import { CompanyUsers } from './company-users.js';
import { CompanySignInSettings } from './oidc-settings.js';
import { OidcController } from './oidc.controller.js';

/** Company sign-in, through OpenID Connect. */
@Module({
  imports: [PlatformModule, AuditLogModule, IdentityModule],
  controllers: [OidcController],
  providers: [fromStartup(CompanySignInSettings), CompanyUsers],
  exports: [CompanySignInSettings, CompanyUsers],
})
export class OidcModule {}
