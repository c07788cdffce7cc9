import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Organization } from '../entities/organization.entity.js';
import { ScreeningService } from './screening.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Organization])],
  providers: [ScreeningService],
  exports: [ScreeningService],
})
export class ScreeningModule {}
