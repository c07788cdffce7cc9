import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Transfer } from '../entities/transfer.entity.js';
import { transfers } from './transfers.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Transfer]), BackroomModule.forFeature([transfers])] })
export class TransfersModule {}
