// What the examples leave to the reader: their own entities and services, and imports that the page has shown.
import type { Request } from 'express';

declare global {
  const {
    BackroomModule,
    chain,
    createServer,
    defineResource,
    or,
    queryObject,
    where,
  }: typeof import('backroom-admin');
  const { Module }: typeof import('@nestjs/common');
  const { TypeOrmModule }: typeof import('@nestjs/typeorm');

  class Invoice {
    id: number;
    number: string;
    status: 'draft' | 'sent' | 'paid';
    total: string;
    dueOn: string;
    customer: { id: number; name: string };
    payments: { id: number }[];
    lines: { id: number; quantity: number }[];
  }
  class Receipt {
    id: string;
    file_name: string;
  }
  class Card {
    id: string;
    status: 'active' | 'blocked';
  }
  class Transfer {
    id: string;
  }
  class FraudModule {}
  class FraudService {
    flaggedIds(): Promise<string[]>;
  }
  const staff: { fromRequest(request: Request): Promise<{ email: string; team: string; country: string } | null> };
}
