import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Membership } from './membership.entity.js';
import { memberships } from './memberships.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Membership]), BackroomModule.forFeature([memberships])] })
export class MembershipsModule {}
