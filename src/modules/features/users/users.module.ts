import { Module } from '@nestjs/common';
import { AccountsService } from './accounts.service.js';
import { FirstUsers } from './first-users.js';
import { UsersController } from './users.controller.js';

@Module({ controllers: [UsersController], providers: [AccountsService, FirstUsers] })
export class UsersModule {}
