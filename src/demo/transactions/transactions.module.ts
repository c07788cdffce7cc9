import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { Transaction } from '../entities/transaction.entity.js';
import { refund, waiveReceipt } from './transactions.actions.js';
import { transactions } from './transactions.resource.js';

@Module({
  imports: [TypeOrmModule.forFeature([Transaction]), BackroomModule.forFeature([transactions, waiveReceipt, refund])],
})
export class TransactionsModule {}
