import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Receipt } from '../entities/receipt.entity.js';
import { receipts } from './receipts.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Receipt]), BackroomModule.forFeature([receipts])] })
export class ReceiptsModule {}
