import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Membership } from '../entities/membership.entity.js';
import { approveKyc } from './memberships.actions.js';
import { memberships } from './memberships.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Membership]), BackroomModule.forFeature([memberships, approveKyc])] })
export class MembershipsModule {}
