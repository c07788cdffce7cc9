import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule } from '../../index.js';
import { SupportTicket } from '../entities/support-ticket.entity.js';
import { supportTickets } from './support-tickets.resource.js';

@Module({ imports: [TypeOrmModule.forFeature([SupportTicket]), BackroomModule.forFeature([supportTickets])] })
export class SupportTicketsModule {}
