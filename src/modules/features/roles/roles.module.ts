import { Module } from '@nestjs/common';
import { DeclaredRoles } from './declared-roles.js';
import { RolesController } from './roles.controller.js';
import { RolesService } from './roles.service.js';

@Module({ controllers: [RolesController], providers: [RolesService, DeclaredRoles] })
export class RolesModule {}
