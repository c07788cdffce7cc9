import { Module } from '@nestjs/common';
import { BackroomModule } from '../../index.js';
import { supportTickets } from './support-tickets.resource.js';

/** Its entity is registered by `createBankApp`, which knows the database that holds the tickets. */
@Module({ imports: [BackroomModule.forFeature([supportTickets])] })
export class SupportTicketsModule {}
