import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AuthController } from './auth.controller.js';
import { EndpointGuard } from './endpoint.guard.js';
import { TokensService } from './tokens.service.js';
import { UsersService } from './users.service.js';

@Global()
@Module({
  controllers: [AuthController],
  providers: [UsersService, TokensService, { provide: APP_GUARD, useClass: EndpointGuard }],
  exports: [UsersService],
})
export class AuthModule {}
