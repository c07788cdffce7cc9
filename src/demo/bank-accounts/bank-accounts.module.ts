import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { BankAccount } from '../entities/bank-account.entity.js';
import { bankAccounts } from './bank-accounts.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([BankAccount]), BackroomModule.forFeature([bankAccounts])] })
export class BankAccountsModule {}
