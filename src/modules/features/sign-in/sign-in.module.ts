import { Module } from '@nestjs/common';
import { IdentityModule } from '../../core/identity/identity.module.js';
import { OidcModule } from '../oidc/oidc.module.js';
import { AuthController } from './auth.controller.js';
import { TokensController } from './tokens.controller.js';

@Module({
  imports: [IdentityModule, OidcModule],
  // In this order, so that `/tokens/current` is matched before `/tokens/:id`.
  controllers: [AuthController, TokensController],
})
export class SignInModule {}
