import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Transaction } from './transaction.entity.js';
import { transactions } from './transactions.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([Transaction]), BackroomModule.forFeature([transactions])] })
export class TransactionsModule {}
