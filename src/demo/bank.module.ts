import { Module } from '@nestjs/common';
import { AddressesModule } from './addresses/addresses.module.js';
import { BankAccountsModule } from './bank-accounts/bank-accounts.module.js';
import { CardsModule } from './cards/cards.module.js';
import { LabelsModule } from './labels/labels.module.js';
import { MembershipsModule } from './memberships/memberships.module.js';
import { OrganizationsModule } from './organizations/organizations.module.js';
import { ReceiptsModule } from './receipts/receipts.module.js';
import { SupportTicketsModule } from './support-tickets/support-tickets.module.js';
import { TransactionsModule } from './transactions/transactions.module.js';
import { TransfersModule } from './transfers/transfers.module.js';

@Module({
  imports: [
    OrganizationsModule,
    AddressesModule,
    MembershipsModule,
    BankAccountsModule,
    CardsModule,
    TransactionsModule,
    ReceiptsModule,
    LabelsModule,
    TransfersModule,
    SupportTicketsModule,
  ],
})
export class BankModule {}
