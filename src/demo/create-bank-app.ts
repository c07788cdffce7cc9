import type { DynamicModule, INestApplication, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule, type BackroomOptions } from '../index.js';
import { BankModule } from './bank.module.js';
import { OVERVIEW } from './dashboards.js';
import { PostgresNaming } from './database/postgres-naming.js';
import { PUBLICATION, SUPPORT } from './database/support-database.js';
import { SupportTicket } from './entities/support-ticket.entity.js';
import { DEMO_ADMIN } from './staff/demo-users.js';
import { SCREENS } from './staff/screens.js';
import { staff } from './staff/staff.js';

interface BankAppOptions {
  /** A database that `seedBank` has filled. */
  readonly databaseUrl: string;
  /** Where `moveTickets` has put the support tickets. Without it, they are still in the bank's database. */
  readonly supportUrl?: string;
  readonly backroom?: Partial<BackroomOptions>;
  /** More modules, such as the Forest Admin bridge. */
  readonly imports?: readonly Type[];
}

function connect(options: { url: string; name?: string; entities?: Type[]; autoLoadEntities?: true }): DynamicModule {
  return TypeOrmModule.forRoot({
    type: 'postgres',
    uuidExtension: 'pgcrypto',
    // PostgreSQL has gen_random_uuid() built in.
    installExtensions: false,
    namingStrategy: new PostgresNaming(),
    retryAttempts: 0,
    ...options,
  });
}

/** The bank with its back office at `/`. The caller makes it listen. */
export function createBankApp({
  databaseUrl,
  supportUrl,
  backroom,
  imports: more = [],
}: BankAppOptions): Promise<INestApplication> {
  const tickets = { entities: [SupportTicket] };
  const databases = supportUrl
    ? [connect({ url: databaseUrl, autoLoadEntities: true }), connect({ url: supportUrl, name: SUPPORT, ...tickets })]
    : [connect({ url: databaseUrl, autoLoadEntities: true, ...tickets })];
  const imports = [
    ...databases,
    BackroomModule.forRoot({
      path: '/',
      writable: true,
      sources: supportUrl ? { [SUPPORT]: { dataSource: SUPPORT, publication: PUBLICATION } } : {},
      admin: { email: DEMO_ADMIN.email, password: DEMO_ADMIN.password },
      ...staff(backroom?.admin?.password),
      dashboards: [OVERVIEW],
      initialConfig: SCREENS,
      ...backroom,
    }),
    ...more,
  ];
  return NestFactory.create(
    { module: BankModule, imports },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types its plain options as a class
    { logger: ['fatal', 'error', 'warn'], abortOnError: false },
  );
}
