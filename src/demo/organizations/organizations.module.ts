import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Organization } from '../entities/organization.entity.js';
import { organizations } from './organizations.resource.js';
import { ScreeningModule } from './screening.module.js';
import { ScreeningService } from './screening.service.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Organization]),
    BackroomModule.forFeatureAsync({
      imports: [ScreeningModule],
      inject: [ScreeningService],
      useFactory: (screening: ScreeningService) => [organizations(screening)],
    }),
  ],
})
export class OrganizationsModule {}
